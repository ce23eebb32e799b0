"""Servers as processes on 127.0.0.1, and many clients that cost far less than a server does."""

import json
import os
import re
import selectors
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

CLIENTS = 32
_PATIENCE = 120
_HEAD = b"POST /requests HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
_LENGTH = re.compile(rb"content-length: (\d+)\r\n.*?\r\n\r\n", re.S)


@contextmanager
def listening(folder, *words):
    """Runs Python with `words`, and gives the process and the port that it announces."""
    env = {name: value for name, value in os.environ.items() if name != "WIDESHUT_TOKEN"}
    command = [sys.executable, *words]
    with subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.PIPE) as server:
        try:
            said = server.stderr.readline()
            assert said.startswith(b"Serving on http://127.0.0.1:"), said
            yield server, int(said.rpartition(b":")[2])
        finally:
            server.terminate()


def http_server(folder):
    words = ["serve", "plan.json", "--journal", "journal.db", "--http", "127.0.0.1:0"]
    return listening(folder, "-m", "wideshut", *words)


def load(port, rows):
    """Requests a second, and the seconds of each. A client sends again once it has its answer."""
    bodies = [json.dumps(row).encode() for row in reversed(rows)]
    waiting = [b"%sContent-Length: %d\r\n\r\n%s" % (_HEAD, len(body), body) for body in bodies]
    sent_at, received, seconds = {}, {}, []

    def send(client):
        if waiting:
            sent_at[client], received[client] = time.perf_counter(), b""
            client.sendall(waiting.pop())

    with ExitStack() as opened, selectors.DefaultSelector() as selector:
        start = time.perf_counter()
        for _ in range(CLIENTS):
            client = opened.enter_context(socket.create_connection(("127.0.0.1", port)))
            selector.register(client, selectors.EVENT_READ)
            send(client)
        while len(seconds) < len(rows):
            ready = selector.select(_PATIENCE)
            assert ready, "the server does not answer"
            for client in (key.fileobj for key, _ in ready):
                chunk = client.recv(1 << 16)
                assert chunk, "the server hung up"
                reply = received[client] = received[client] + chunk
                head = _LENGTH.search(reply)
                if head and len(reply) - head.end() == int(head[1]):
                    assert reply.startswith(b"HTTP/1.1 200"), reply
                    seconds.append(time.perf_counter() - sent_at[client])
                    send(client)
        return len(rows) / (time.perf_counter() - start), seconds
