"""A carrier's webhook receiver."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook


class Receiver:
    """Answers with `statuses` in turn, then 204. With `drip` it replies a byte at a time, for ever.

    With `reply`, a body, it keeps connections open, and drops each without a word at its `hang_up_at`th call.
    """

    def __init__(
        self, statuses=(), location=None, drip=False, tls=None, retry_after=None, reply=None, hang_up_at=None
    ):
        self.calls, self.closing = [], threading.Event()
        self.connections = 0
        statuses, receiver = list(statuses), self

        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.0" if reply is None else "HTTP/1.1"
            disable_nagle_algorithm, number = True, 0

            def do_POST(self):
                body = self.rfile.read(int(self.headers["content-length"]))
                self.number += 1
                receiver.connections += self.number == 1
                if self.number == hang_up_at:
                    self.close_connection = True
                    return None
                receiver.calls.append(({name.lower(): value for name, value in self.headers.items()}, body))
                if drip:
                    return self.drip()
                self.send_response(statuses.pop(0) if statuses else 200 if reply else 204)
                if location:
                    self.send_header("Location", location)
                if retry_after:
                    self.send_header("Retry-After", retry_after)
                if reply:
                    self.send_header("Content-Length", len(reply))
                    self.send_header("Set-Cookie", "seen=1")
                self.end_headers()
                with suppress(OSError):
                    self.wfile.write(reply or b"")
                return None

            def drip(self):
                try:
                    self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Wait: ")
                    while not receiver.closing.wait(0.1):
                        self.wfile.write(b".")
                except OSError:
                    pass

            def log_message(self, *arguments):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            self.server.socket = tls.wrap_socket(self.server.socket, server_side=True)
        self.port = self.server.server_port
        self.url = f"http://127.0.0.1:{self.port}/hook"
        threading.Thread(target=self.server.serve_forever, args=(0.02,), daemon=True).start()

    def ids(self):
        return [headers["webhook-id"] for headers, _ in self.calls]

    def bodies(self):
        return [json.loads(body) for _, body in self.calls]

    def verified(self, secret):
        return [Webhook(secret).verify(body, headers) for headers, body in self.calls]

    def close(self):
        self.closing.set()
        self.server.shutdown()
        self.server.server_close()
