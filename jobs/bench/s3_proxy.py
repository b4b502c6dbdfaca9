"""A loopback proxy before a loopback S3 server. It counts requests, and can delay or refuse them."""

import threading
import time
from collections.abc import Callable
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

Refusal = tuple[int, str]  # an HTTP status and S3's error code
HANG_UP, CUT_SHORT = (0, "no answer"), (0, "half the body")


class S3Proxy(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, upstream_port: int, delay: float = 0) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream_port, self.delay = upstream_port, delay
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests: list[tuple[str, str, str]] = []  # method, path and Authorization header
        self.refuse: Callable[[str, str], Refusal | None] = lambda method, path: None
        # Sees a request's headers, by lower-case name, and may change them or refuse it.
        self.screen: Callable[[dict[str, str]], Refusal | None] = lambda headers: None
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def __exit__(self, *error: object) -> None:
        self.shutdown()
        self.server_close()

    def handle_error(self, *request: Any) -> None:
        """Clients hang up without notice."""


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: S3Proxy

    def _relay(self) -> None:
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.command, self.path, self.headers.get("Authorization", "")))
        time.sleep(self.server.delay)
        asked = {name.lower(): value for name, value in self.headers.items() if name != "Expect"}
        refusal = self.server.refuse(self.command, self.path) or self.server.screen(asked)
        self.close_connection = refusal in (HANG_UP, CUT_SHORT)
        if refusal == HANG_UP:
            return
        if refusal and refusal != CUT_SHORT:
            status, data = (
                refusal[0],
                f"<Error><Code>{refusal[1]}</Code><Message>Refused</Message></Error>".encode(),
            )
            headers = [("Content-Length", str(len(data)))]
        else:
            upstream = HTTPConnection("127.0.0.1", self.server.upstream_port)
            upstream.request(self.command, self.path, body, asked)
            reply = upstream.getresponse()
            status, data, headers = reply.status, reply.read(), reply.getheaders()
            upstream.close()
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() != "connection":
                self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(data[: len(data) // 2] if refusal == CUT_SHORT else data)

    do_GET = do_PUT = do_POST = do_HEAD = do_DELETE = _relay

    def log_message(self, *words: Any) -> None:
        """Quiet."""
