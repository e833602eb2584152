"""A faulty network in front of a real daemon."""
import select
import socket
import socketserver
import threading


class Relay(socketserver.ThreadingTCPServer):
    """Passes bytes on, but cuts the first answer to a request that holds `victim` after `keep`
    bytes. `cuts` counts how often it did."""

    daemon_threads = True

    def __init__(self, daemon, victim, keep=0):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.target, self.victim, self.keep, self.cuts = daemon, victim, keep, 0
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=[0.01]).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Connection(socketserver.BaseRequestHandler):
    def handle(self):
        relay, client, allowance = self.server, self.request, None
        with socket.create_connection(("127.0.0.1", relay.target.port)) as daemon:
            while True:
                source = select.select([client, daemon], [], [])[0][0]
                if not (block := source.recv(65536)):
                    return
                if source is client:
                    if relay.victim in block and not relay.cuts:
                        relay.cuts, allowance = 1, relay.keep
                    daemon.sendall(block)
                    continue
                client.sendall(block[:allowance])
                if allowance is not None and (allowance := allowance - len(block)) <= 0:
                    return
