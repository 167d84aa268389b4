"""A region with its TPs sited: numbered places, and the travel matrices between them."""

from .places import Layout, build_layout, laid_out

__all__ = ["Layout", "build_layout", "laid_out"]
