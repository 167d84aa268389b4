"""When each order of a history was placed. Start at order_times.py."""
