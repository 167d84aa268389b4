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


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        service = self.path.partition("?")[0].rpartition("/")[2]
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
        }
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.over.set()
            server.shutdown()
