"""Where to put the TPs: the paper's equations 1-5. Arrays in, a plain result out."""

from .entry import locate
from .problem import Siting

__all__ = ["Siting", "locate"]
