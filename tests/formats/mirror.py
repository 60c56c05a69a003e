"""A stand-in for the catalogue's home, on loopback."""

import functools
import threading
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def mirror(folder, cache, monkeypatch):
    """Serve a folder as the catalogue. Afterwards the catalogue points at the closed port."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(_Quiet, directory=folder))
    monkeypatch.setenv("NETDESIGN_CATALOGUE_URL", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("NETDESIGN_CACHE", str(cache))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()
