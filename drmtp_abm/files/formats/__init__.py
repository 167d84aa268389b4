"""The bytes of a file to tables of cells, whatever its format, encoding or packing."""
