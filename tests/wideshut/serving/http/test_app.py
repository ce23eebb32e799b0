import json
import logging
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from prometheus_client.parser import text_string_to_metric_families

import wideshut as ws
from support.http import PATIENCE, send, serving
from support.serving import answer, cover_plan, draw_rows, keyed, timed
from wideshut._serving.http import connections, writer
from wideshut._serving.http.access import Access
from wideshut._serving.lines import LONGEST_LINE

E1 = {"request": "e1"}
HEAD = "POST /requests HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return cover_plan(tmp_path_factory.mktemp("http"), period="day")


@pytest.fixture(scope="module")
def client(plan):
    with ws.LiveRun(plan) as live, serving(live) as (_, client):
        assert client("POST", "/requests", {"key": "used", "request": "e2"})[0] == 200
        yield client


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def raw(port, text):
    connection = socket.create_connection(("127.0.0.1", port), PATIENCE)
    connection.sendall(text.encode())
    return connection


@pytest.mark.parametrize("quotes", [False, True])
def test_one_client_gets_the_decisions_of_the_pipe(quotes, plan):
    lines = keyed(timed(draw_rows(0, 30), 12))
    with ws.LiveRun(plan, roll=True) as live:
        piped = answer(live, *lines, {"command": "new-period"}, {"command": "status"})
    replies = []
    with ws.LiveRun(plan, roll=True) as live, serving(live) as (_, client):
        for line, other in zip(lines, draw_rows(1, 30), strict=True):
            assert not quotes or client("POST", "/quote", other)[0] == 200
            key = line.pop("key")
            replies.append(client("POST", "/requests", line, Idempotency_Key=key))
        replies += [client("POST", "/periods"), client("GET", "/status")]
    assert replies == [(200, each) for each in piped]


@pytest.mark.parametrize(
    ("path", "body", "headers", "status", "words"),
    [
        ("/requests", b"{", {}, 400, "not JSON"),
        ("/requests", b"", {}, 400, "'request'"),
        ("/requests", E1 | {"dry_run": True}, {}, 400, "'dry_run' is not used"),
        ("/requests", E1 | {"Timestamp": "2024-03-01"}, {}, 400, "only with --roll"),
        ("/requests", E1 | {"command": "quote"}, {}, 400, "route of its own"),
        ("/quote", {"command": "new-period"}, {}, 400, "route of its own"),
        ("/periods", E1, {}, 400, "'request' is not used"),
        ("/requests", E1 | {"key": "a"}, {"Idempotency_Key": "b"}, 400, "differ"),
        ("/requests", E1, {"Idempotency_Key": ""}, 400, "not empty"),
        ("/requests", E1, {"Idempotency_Key": b"\xff"}, 400, "UTF-8"),
        ("/requests", {"request": "gone"}, {}, 422, "gone"),
        ("/quote", {"request": "gone"}, {}, 422, "gone"),
        ("/requests", E1, {"Idempotency_Key": "used"}, 409, "different request"),
        ("/periods", {"key": "used"}, {}, 409, "different request"),
        ("/requests", b" " * (LONGEST_LINE + 1), {}, 413, "too long"),
        ("/requests", E1, {"Content_Type": "text/plain"}, 415, "application/json"),
        ("/periods", None, {"Content_Type": None}, 415, "application/json"),
        ("/requests", E1, {"Host": "shop.example:8000"}, 403, "Host"),
        ("/requests", E1, {"Host": "127.0.0.1.example"}, 403, "Host"),
        ("/requests", E1, {"Host": "localhost:80@shop.example"}, 403, "Host"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_refusal_has_its_status_and_changes_nothing(path, body, headers, status, words, client):
    before = client("GET", "/status")
    got, reply = client("POST", path, body, **headers)
    assert got == status and words in reply["error"]
    assert client("GET", "/status") == before


def test_a_query_string_buys_nothing(client):
    before = client("GET", "/status")
    assert send(client.port, "POST", "/requests?dry_run=true", E1)[0] == 400
    assert client("GET", "/status") == before


def test_a_long_body_is_refused_though_it_states_no_length(client):
    chunk = f"{LONGEST_LINE + 1:x}\r\n{' ' * (LONGEST_LINE + 1)}\r\n"
    with raw(client.port, f"{HEAD}Transfer-Encoding: chunked\r\n\r\n{chunk}") as connection:
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_a_key_is_the_same_in_a_header_and_in_a_body(client):
    first = client("POST", "/requests", E1, Idempotency_Key="é 1".encode())
    assert first[1]["key"] == "é 1"
    spread = json.dumps(E1 | {"key": "é 1"}, indent=2).encode()
    assert client("POST", "/requests", spread, Host="[::1]:80") == first


@pytest.mark.parametrize(
    ("header", "key"), [('"k1"', "k1"), ("7", 7), ('"8"', 8), ("9", "9"), (r'"a\"\\"', 'a"\\')]
)
@pytest.mark.parametrize("header_first", [False, True])
def test_each_spelling_of_a_key_is_one_key(header, key, header_first, plan):
    ways = [(E1 | {"key": key}, None), (E1, header)][:: -1 if header_first else 1]
    with ws.LiveRun(plan) as live, serving(live) as (_, client):
        first, *retries = (
            client("POST", "/requests", body, Idempotency_Key=given)
            for body, given in [*ways, (E1 | {"key": key}, header)]
        )
        assert first[0] == 200 and retries == [first, first] and live.status()["served"] == 1


def test_a_journal_with_both_spellings_gives_each_its_own_answer(plan):
    with ws.LiveRun(plan) as live:
        journal = live._session.journal
        answer(live, *({"request": f"e{at}"} for at in range(5)))
        # An earlier release kept these apart, and a header's quotes with it.
        keys = [7, "7", "k1", '"k1"', '"k2"']
        for number, key in enumerate(keys, 2):
            journal.query("UPDATE entries SET key = ? WHERE number = ?", json.dumps(key), number)
        with serving(live) as (_, client):
            asked = [({"key": 7}, None), ({}, "7"), ({}, "k1"), ({}, '"k1"'), ({"key": "k2"}, None)]
            for at, (body, header) in enumerate(asked):
                request = {"request": f"e{at}"}
                status, reply = client("POST", "/requests", body | request, Idempotency_Key=header)
                assert (status, reply["request"]) == (200, request)
        assert live.status()["served"] == 5


def test_a_wrong_time_has_its_status(plan):
    sent = [("a", "2024-03-01"), ("b", "2204-03-01"), ("a", "2024-03-02")]
    with ws.LiveRun(plan, roll=True) as live, serving(live) as (_, client):
        replies = [client("POST", "/requests", E1 | {"key": k, "time": t}) for k, t in sent]
        assert [status for status, _ in replies] == [200, 400, 409]
        assert (live.status()["period"], live.status()["served"]) == (1, 1)


def test_health_needs_no_host(client):
    with raw(client.port, "GET /health HTTP/1.0\r\n\r\n") as connection:
        assert connection.recv(12) == b"HTTP/1.1 200"
    with raw(client.port, "GET /status HTTP/1.0\r\n\r\n") as connection:
        assert connection.recv(12) == b"HTTP/1.1 403"


def test_idle_and_half_sent_connections_are_closed_but_none_that_waits(plan, monkeypatch):
    assert connections._SECONDS_FOR_A_REQUEST < 10
    whole = f"{HEAD}Content-Length: {len(json.dumps(E1))}\r\n\r\n{json.dumps(E1)}"
    with ws.LiveRun(plan) as live, serving(live) as (server, client):
        with live._lock:
            waiting = raw(client.port, whole)
            wait_until(lambda: server._writer._working)
            texts = ["", whole[:30], whole[:-5], "GET /health HTTP/1.1\r\nHost: a\r\n\r\nGET /"]
            idle = [raw(client.port, text) for text in texts]
            monkeypatch.setattr(connections, "_SECONDS_FOR_A_REQUEST", 0.2)
            for connection in idle:
                with connection, suppress(ConnectionResetError):
                    while connection.recv(1000):
                        pass
        with waiting:
            assert waiting.recv(12) == b"HTTP/1.1 200"


def test_a_flood_of_faults_is_logged_once(plan, caplog):
    with ws.LiveRun(plan) as live, serving(live):
        for _ in range(100):
            logging.getLogger("asyncio").error("socket.accept() out of system resource")
    assert len(caplog.records) == 1


def test_other_routes_get_json_and_no_leave_for_other_sites(client):
    for method, path, status in [("GET", "/nope", 404), ("OPTIONS", "/requests", 405)]:
        got, headers, text = send(client.port, method, path, None, {"Origin": "http://a.example"})
        assert (got, json.loads(text)["code"]) == (status, 2)
        assert "Access-Control-Allow-Origin" not in headers


def test_with_a_token_only_health_is_open(plan):
    with ws.LiveRun(plan) as live, serving(live, "s3cret") as (_, client):
        for path, methods in client.document["paths"].items():
            for wrong in (None, "Bearer s3cre", "Basic s3cret", "Bearer é".encode()):
                status, _ = client(*map(str.upper, methods), path, Authorization=wrong)
                assert status == (200 if path == "/health" else 401)
        assert client.headers["WWW-Authenticate"] == "Bearer"
        assert client("POST", "/requests", E1, Host="dispatch.example")[0] == 200
        assert (live.status()["period"], live.status()["served"]) == (1, 1)


@pytest.mark.parametrize("host", ["0.0.0.0", "[::]", "192.0.2.1", "dispatch.example"])
def test_another_host_needs_a_token(host):
    """Parsing opens no socket."""
    for token in (None, " "):
        with pytest.raises(ws.InputError, match="WIDESHUT_TOKEN"):
            Access.parse(f"{host}:8000", token)
    assert Access.parse(f"{host}:8000", "t\n") == Access(host.strip("[]"), 8000, "t")


def test_a_port_alone_is_on_the_loopback():
    assert Access.parse("8000", None) == Access("127.0.0.1", 8000, None)
    for wrong in ("", "web", ":8000", "70000", "::1:8000", "http://localhost:8000"):
        with pytest.raises(ws.InputError, match="takes PORT or HOST:PORT"):
            Access.parse(wrong, None)


def test_a_plugin_that_fails_is_a_500_and_serving_goes_on(client, plan, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(ws.LoadedInstance, "parse", lambda *_: 1 / 0)
        status, reply = client("POST", "/requests", E1)
    assert (status, reply["code"], client("POST", "/requests", E1)[0]) == (500, 1, 200)


def test_a_client_that_is_slow_or_gone_holds_up_nobody(client):
    body = json.dumps({"key": "gone away", "request": "e7"})
    whole = f"{HEAD}Content-Length: {len(body)}\r\n\r\n{body}"
    served = client("GET", "/status")[1]["served"]
    with raw(client.port, whole[:30]), raw(client.port, whole[:-5]):
        raw(client.port, whole).close()
        assert client("POST", "/requests", body.encode())[0] == 200
    assert client("GET", "/status")[1]["served"] == served + 1


def test_those_who_wait_share_a_commit_and_are_answered_before_a_stop(plan, monkeypatch):
    monkeypatch.setattr(writer, "LONGEST_QUEUE", 5)
    with ws.LiveRun(plan) as live, serving(live) as (server, client), ThreadPoolExecutor(6) as pool:

        def metric(name):
            families = text_string_to_metric_families(client("GET", "/metrics")[1])
            return sum(each.value for one in families for each in one.samples if each.name == name)

        with live._lock:
            accepted = [pool.submit(send, client.port, "POST", "/requests", E1)]
            wait_until(lambda: server._writer._working and not server._writer._waiting)
            accepted += [pool.submit(send, client.port, "POST", "/requests", E1) for _ in range(5)]
            wait_until(lambda: metric("wideshut_queue_length") == 5)
            assert (
                client("POST", "/requests", E1)[0] == 503 and client.headers["Retry-After"] == "1"
            )
            assert client("GET", "/health")[0] == 200
            server.should_exit = True
            wait_until(lambda: client("GET", "/health")[0] == 503)
            assert not any(each.done() for each in accepted)
        assert [each.result()[0] for each in accepted] == [200] * 6
        read = server._writer.metrics.registry.get_sample_value
        assert (read("wideshut_batches_total"), read("wideshut_period_served")) == (2, 6)
        assert read("wideshut_period_cost", {"part": "online"}) == live.cost.online > 0
