"""The public address of `tps.write_model`. The code is in `city/`."""
