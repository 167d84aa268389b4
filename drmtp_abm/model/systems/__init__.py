"""One module for each delivery system. A system declares its vehicles, and decides who does what next."""
