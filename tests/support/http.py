"""`serve --http` on 127.0.0.1, and a client that checks each reply against the OpenAPI document."""

import http.client
import json
import threading
from contextlib import closing, contextmanager

import jsonschema

from wideshut._serving.http.access import Access
from wideshut._serving.http.server import Server, listen

PATIENCE = 60


def send(port, method, path, body=None, headers=None):
    """The reply's status, headers and text. A `body` that is not bytes goes as JSON."""
    content = body if body is None or isinstance(body, bytes) else json.dumps(body)
    headers = {"Content-Type": "application/json"} | (headers or {})
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
        connection.request(
            method, path, content, {k: v for k, v in headers.items() if v is not None}
        )
        reply = connection.getresponse()
        return reply.status, reply.headers, reply.read().decode()


def _closed(schema):
    """The document lets later releases add fields. This release must send none that it omits."""
    if not isinstance(schema, dict):
        return schema
    schema = {name: _closed(part) for name, part in schema.items()}
    return {"additionalProperties": False} | schema if "properties" in schema else schema


class Client:
    def __init__(self, port, token=None):
        self.port = port
        self._headers = {"Authorization": token and f"Bearer {token}"}
        self.document = json.loads(send(port, "GET", "/openapi.json", None, self._headers)[2])

    def __call__(self, method, path, body=None, **headers):
        headers = self._headers | {name.replace("_", "-"): each for name, each in headers.items()}
        status, self.headers, text = send(self.port, method, path, body, headers)
        described = self.document["paths"][path][method.lower()]["responses"][str(status)]
        kind = self.headers.get_content_type()
        reply = json.loads(text) if kind == "application/json" else text
        components = {"components": _closed(self.document["components"])}
        jsonschema.Draft202012Validator(described["content"][kind]["schema"] | components).validate(
            reply
        )
        return status, reply


@contextmanager
def serving(live, token=None):
    """The server of `live` in a thread, and a client of it."""
    access = Access.parse("127.0.0.1:0", token)
    with listen(access) as listener:
        server = Server(live, access)
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        port = listener.getsockname()[1]
        thread.start()
        try:
            yield server, Client(port, token)
        finally:
            server.should_exit = True
            thread.join(PATIENCE)
    assert not thread.is_alive()
