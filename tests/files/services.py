"""Nominatim and Overpass on loopback, replying in the forms that their manuals give."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus

from tests.towns import at


def match(geometry, **more):
    return {
        "place_id": 1,
        "osm_type": "relation",
        "osm_id": 1,
        "lat": "0.009",
        "lon": "10.009",
        "display_name": "Gridville, Nowhere",
        "importance": 0.5,
        "boundingbox": ["0", "0.02", "10", "10.02"],
        "class": "boundary",
        "type": "administrative",
        "geojson": geometry,
    } | more


def square(low, high):
    corners = [at(low, low), at(high, low), at(high, high), at(low, high), at(low, low)]
    return {"type": "Polygon", "coordinates": [[[point["lon"], point["lat"]] for point in corners]]}


def streets():
    """A 1 km grid from -1 to 3 km. The town, from -0.5 to 2.5 km, holds its inner 9 junctions."""
    ids = [[5 * x + y + 1 for y in range(5)] for x in range(5)]
    nodes = [{"type": "node", "id": ids[x][y], **at(x - 1, y - 1)} for x in range(5) for y in range(5)]
    ways = [
        {"type": "way", "id": number, "nodes": list(way), "tags": {"highway": "residential"}}
        for number, way in enumerate([*ids, *zip(*ids, strict=True)], 1)
    ]
    return {"version": 0.6, "elements": nodes + ways}


LAKE = {1: ([(0.2, 0.2), (0.8, 0.2), (0.8, 0.8), (0.2, 0.8), (0.2, 0.2)], {"natural": "water"})}


def osm_xml(ways, relations=(), missing=()):
    """`ways` holds points in km and tags, by number. A relation is roles by way, and tags."""
    points = dict.fromkeys(point for line, _ in ways.values() for point in line)
    ids = {point: number for number, point in enumerate(points, 1)}

    def element(kind, number, children, tags):
        children = [*children, *(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())]
        return f'<{kind} id="{number}">{"".join(children)}</{kind}>'

    text = [
        '<node id="{}" lat="{lat}" lon="{lon}"/>'.format(number, **at(*point))
        for point, number in ids.items()
        if point not in missing
    ]
    for number, (line, tags) in ways.items():
        text.append(element("way", number, (f'<nd ref="{ids[point]}"/>' for point in line), tags))
    for number, (roles, tags) in enumerate(relations, 1):
        members = (f'<member type="way" ref="{way}" role="{role}"/>' for way, role in roles.items())
        text.append(element("relation", number, members, tags))
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(text)}</osm>'


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        service = self.path.partition("?")[0].rpartition("/")[2]
        service = "water" if "coastline" in self.path else service
        self.server.asked.append((service, unquote_plus(body), self.headers))
        replies = self.server.replies[service]
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply is None:
            self.server.over.wait(30)
            return
        reply, headers = reply if isinstance(reply, tuple) else (reply, {})
        self.send_response(reply if isinstance(reply, int) else 200)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write((reply if isinstance(reply, str) else json.dumps(reply)).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


@contextmanager
def serve():
    """Each service gives its `replies` in turn, and repeats the last.

    A number is an HTTP status, a pair is a status with headers, and None is no answer at all.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.asked = f"http://127.0.0.1:{server.server_port}", []
        server.over = threading.Event()
        server.replies = {
            "status": ["OK"],
            "search": [[match(square(-0.5, 2.5))]],
            "interpreter": [streets()],
            "water": [osm_xml(LAKE)],
        }
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.over.set()
            server.shutdown()
