"""Same-day delivery in which drones resupply transshipment points and trucks deliver from them."""

import sys

import lazy_loader

from .changes import Watcher

sys.meta_path.insert(0, Watcher())

# The public names are in __init__.pyi. Mesa alone takes a second to import, so each loads on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
