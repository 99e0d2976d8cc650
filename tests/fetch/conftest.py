"""A loopback server that plays Zenodo, with the faults that a test asks for."""

import hashlib
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from mess.study.fetch import transfer


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        server = self.server
        server.requests.append((self.path, self.headers.get("Range")))
        fault = server.faults[self.path].pop(0) if server.faults.get(self.path) else None
        if isinstance(fault, int) or self.path not in server.files:
            self.send_error(fault or 404)
            return
        content = server.files[self.path]
        tag = f'"{hashlib.sha256(content).hexdigest()}"'
        asked = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        ranged = asked and server.ranges and self.headers.get("If-Range", tag) == tag
        start = int(asked[1]) if ranged else 0
        if ranged and start >= len(content):
            self.send_error(416)
            return
        self.send_response(206 if ranged else 200)
        if ranged:
            self.send_header("Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}")
        self.send_header("Content-Length", str(len(content) - start))
        self.send_header("Content-Type", "text/html" if content.startswith(b"<html") else "text/plain")
        self.send_header("ETag", tag)
        self.end_headers()
        body = content[start : start + server.drop_after] if fault == "drop" else content[start:]
        self.wfile.write(bytes(len(body)) if fault == "garble" else body)


class Server(HTTPServer):
    drop_after = 1000
    ranges = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.requests = {}, {}, []

    def publish(self, number, title, files):
        """Returns the files' entries, as the API lists them."""
        entries = []
        for name, content in files.items():
            path = f"/api/records/{number}/files/{name}/content"
            self.files[path] = content
            checksum = "md5:" + hashlib.md5(content).hexdigest()
            entries.append(
                {"key": name, "size": len(content), "checksum": checksum, "links": {"self": self.url + path}}
            )
        self.files[f"/api/records/{number}"] = json.dumps(
            {"metadata": {"title": title}, "files": entries}
        ).encode()
        return entries


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """Every test has it in Zenodo's place, so that none can reach another host."""
    with Server() as running:
        monkeypatch.setenv("MESS_ZENODO_URL", running.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(transfer, "FIRST_WAIT", 0.0)
        monkeypatch.chdir(tmp_path)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()
