"""The OpenAPI 3.1 document of the routes."""

from __future__ import annotations

from importlib.metadata import version
from typing import Any

from wideshut._serving.http.writer import LONGEST_QUEUE
from wideshut._serving.lines import LONGEST_LINE

_Schema = dict[str, Any]

_TEXT, _NUMBER, _COUNT = {"type": "string"}, {"type": "number"}, {"type": "integer"}
_FLAG, _TEXTS = {"type": "boolean"}, {"type": "array", "items": _TEXT}
_CELL = {"type": ["string", "number", "null"]}
_KEY = {"type": ["string", "number"], "description": "Makes a retry safe, and is echoed."}
_REFUSALS = {
    401: "The token is missing or wrong.",
    403: "There is no token, and the Host is not this machine's loopback.",
    503: f"{LONGEST_QUEUE} requests wait, or the server is stopping. Retry under the same key.",
}
_ERRORS = {
    400: "The body or its time is wrong, a field is not used, or there is a query string.",
    408: "The body did not come in time.",
    409: "The key was already used for something else.",
    413: f"The body has over {LONGEST_LINE} bytes.",
    415: "The Content-Type is not application/json.",
    422: "Nothing can serve the request, or it is beyond the plan's reach.",
    500: "A plugin failed.",
}


def openapi(*, has_token: bool, roll: bool) -> dict[str, Any]:
    health = _route("health", "Whether the server takes requests.", "Health")
    del health["responses"]["401"], health["responses"]["403"]
    metrics = _route("metrics", "Metrics for Prometheus.", None)
    metrics["responses"]["200"]["content"] = {"text/plain": {"schema": _TEXT}}
    paths = {
        "/requests": {"post": _route("serve", "Serve a request.", "Decision", "Request")},
        "/quote": {
            "post": _route("quote", "The cheapest way now. Buys nothing.", "Quote", "Request")
        },
        "/periods": {"post": _route("newPeriod", "Start a new period.", "Status", "NewPeriod")},
        "/status": {"get": _route("status", "This period so far.", "Status")},
        "/health": {"get": health | {"security": []}},
        "/metrics": {"get": metrics},
        "/openapi.json": {"get": _route("openapi", "This document.", None)},
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "wideshut", "version": version("wideshut")},
        "paths": paths,
        "security": [{"token": []}] if has_token else [],
        "components": {
            "schemas": _schemas({"time": _CELL} if roll else {}),
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _schemas(time: _Schema) -> dict[str, _Schema]:
    row = {"type": "object", "additionalProperties": _TEXT}
    step = {"request": row, "buy": _TEXTS, "use": _TEXTS, "service_cost": _NUMBER}
    rolled = {"time": {"type": ["string", "null"]}, "period": _COUNT, "late": _FLAG}
    cells = dict.fromkeys(("request", "lat", "lon", "x", "y", "need", "weight"), _CELL)
    status = {"period": _COUNT, "served": _COUNT, "cost": _named("Cost")}
    status |= {"upfront": _TEXTS, "owned": _TEXTS}
    status |= {"guarantee": (bound := {"anyOf": [_named("Guarantee"), {"type": "null"}]})}
    # Not required, since a retried key gives back the status that an older release stored.
    why = {f"why_no_{name}": {"type": ["string", "null"]} for name in ("guarantee", "always")}
    leases, time_or_none = {"type": "array", "items": _named("Lease")}, rolled["time"]
    tally = _object({"count": _COUNT, "cost": _NUMBER})
    hired = {"leases": leases, "use_lengths": _TEXTS, "refused": _FLAG}
    held = {"now": time_or_none, "leases": leases, "booked": leases}
    held["by_length"] = {"type": "object", "additionalProperties": tally}
    return {
        "Lease": _object(
            dict.fromkeys(("item", "length", "from", "until"), _TEXT) | {"price": _NUMBER}
        ),
        "Request": _object({}, key=_KEY, **cells, **time)
        | {"description": "A row of a request table, with only the columns that the problem uses."},
        "NewPeriod": _object({}, key=_KEY, **time),
        "Decision": _object(
            step, key=_KEY, new_period=_named("Status"), came=_TEXT, **rolled, **hired
        ),
        "Quote": _object(step | {"price": _NUMBER, "total": _NUMBER}, key=_KEY, **hired),
        "Status": _object(
            status, key=_KEY, closed=_named("Cost"), time=_TEXT, always=bound, **why, **held
        ),
        "Cost": _object(dict.fromkeys(("upfront", "online", "service", "total"), _NUMBER)),
        "Guarantee": _object(
            {"factor": _NUMBER, "growth": {"type": ["string", "null"]}}
            | {"setting": _TEXT, "against": _TEXT},
            condition={"type": ["string", "null"]},
        ),
        "Health": _object({"status": _TEXT}),
        "Error": _object({"error": _TEXT, "code": _COUNT}, key=_KEY, ignored=_TEXTS),
    }


def _route(name: str, summary: str, reply: str | None, body: str | None = None) -> dict[str, Any]:
    responses: dict[str, Any] = {"200": {"description": "Done.", "content": _content(reply)}}
    for status, meaning in sorted((_REFUSALS | (_ERRORS if body else {})).items()):
        responses[str(status)] = {"description": meaning, "content": _content("Error")}
    responses["503"]["headers"] = {"Retry-After": {"schema": _COUNT}}
    route: dict[str, Any] = {"operationId": name, "summary": summary, "responses": responses}
    if body:
        route["parameters"] = [{"name": "Idempotency-Key", "in": "header", "schema": _TEXT}]
        route["requestBody"] = {"required": True, "content": _content(body)}
    return route


def _content(name: str | None) -> _Schema:
    return {"application/json": {"schema": _named(name) if name else {"type": "object"}}}


def _named(name: str) -> _Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(required: _Schema, /, **optional: object) -> _Schema:
    return {"type": "object", "required": list(required), "properties": required | optional}
