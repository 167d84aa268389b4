"""A graph or table given from Python, or an upload, held as the file that it would be saved as.

So it is frozen and picklable, is read by the same code as any file, and loses nothing when saved.
"""

from __future__ import annotations

import gzip
import hashlib
import io
import numbers
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any


@dataclass(frozen=True, repr=False)
class MemoryFile:
    name: str  # for messages; never used as a path
    content: bytes
    first_row: int = field(default=1, compare=False)  # the number of the first line, in messages

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()[:32]

    def __repr__(self) -> str:
        return f"<{self.name} {self.digest}>"


def as_file(value: Any) -> MemoryFile:
    """A snapshot of a NetworkX graph, a DataFrame or a GeoDataFrame."""
    import networkx as nx
    import pandas as pd

    if isinstance(value, nx.Graph):
        return MemoryFile("graph.graphml.gz", gzip.compress(graphml(value), 1, mtime=0))
    if isinstance(value, pd.DataFrame):
        return MemoryFile("DataFrame.csv", _csv(value), first_row=-1)  # so that rows count as `iloc` does
    raise ValueError


def graphml(graph: Any) -> bytes:
    """GraphML as OSMnx writes it: numbered nodes, and every attribute as text."""
    import networkx as nx

    numbered = all(isinstance(node, numbers.Integral) or str(node).isdecimal() for node in graph)
    ids = {node: node if numbered else number for number, node in enumerate(graph)}
    copy = nx.MultiDiGraph() if graph.is_directed() else nx.MultiGraph()
    copy.graph.update(_as_text(graph.graph))
    copy.add_nodes_from((ids[node], _as_text(data)) for node, data in graph.nodes(data=True))
    copy.add_edges_from((ids[u], ids[v], _as_text(data)) for u, v, data in graph.edges(data=True))
    buffer = io.BytesIO()
    nx.write_graphml(copy, buffer, prettyprint=False)
    return buffer.getvalue()


def _as_text(data: dict[Any, Any]) -> dict[str, str]:
    skip = ("node_default", "edge_default")  # NetworkX's own
    return {str(name): str(value) for name, value in data.items() if value is not None and name not in skip}


def _csv(frame: Any) -> bytes:
    import pandas as pd

    from ..support.writing import no_formula

    def inert(cell: Any) -> str:
        """Our reader ignores the apostrophe that this may put in front."""
        return str(cell) if isinstance(cell, numbers.Number) else no_formula(str(cell).strip("\t\r\n"))

    if geometry := getattr(frame, "active_geometry_name", None):
        shapes = (frame.to_crs(4326) if frame.crs else frame).geometry.to_wkt(rounding_precision=-1)
        frame = pd.DataFrame(frame).drop(columns=geometry).assign(geometry=shapes.to_numpy())
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("timestamp")
    frame = frame.reset_index([name for name in frame.index.names if name and name not in frame.columns])
    frame = frame.astype(object).map(inert, na_action="ignore").rename(columns=inert)
    return frame.to_csv(index=False, lineterminator="\r\n").encode(errors="replace")
