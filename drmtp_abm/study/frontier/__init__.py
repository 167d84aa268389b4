"""The designs that no other beats on both cost and service, for each delivery system."""
