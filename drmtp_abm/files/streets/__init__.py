"""Street maps, from files or from OpenStreetMap, to directed graphs. Start at graphs.py."""
