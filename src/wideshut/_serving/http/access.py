"""Where the server may listen, and whom it answers."""

from __future__ import annotations

import hmac
import re
from collections.abc import Mapping
from functools import lru_cache
from ipaddress import ip_address

from attrs import field, frozen

from wideshut._model.errors import InputError

TOKEN_VARIABLE = "WIDESHUT_TOKEN"
_HOST = r"\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[^\s:\[\]/@]+)"
_ADDRESS = re.compile(rf"(?:(?:{_HOST}):)?(?P<port>\d{{1,5}})", re.A | re.I)
_HOST_HEADER = re.compile(rf"(?:{_HOST})(?::\d*)?", re.A | re.I)


class Refusal(Exception):
    """An HTTP request that is turned away before it reaches the run."""

    def __init__(self, status: int, reason: str, **headers: str) -> None:
        super().__init__(reason)
        self.status = status
        self.headers = {name.replace("_", "-"): value for name, value in headers.items()}


@frozen
class Access:
    host: str
    port: int
    token: str | None = field(repr=False)

    @classmethod
    def parse(cls, address: str, token: str | None) -> Access:
        """From `[HOST:]PORT`."""
        match = _ADDRESS.fullmatch(address.strip())
        if match is None or int(match["port"]) > 65_535:
            raise InputError(
                f"--http takes PORT or HOST:PORT, such as 8000 or [::1]:8000, not {address!r}"
            )
        host, token = match["ipv6"] or match["name"] or "127.0.0.1", (token or "").strip()
        if not token and not _is_loopback(host):
            raise InputError(
                f"--http {address}: anyone who can reach {host} could buy. Set {TOKEN_VARIABLE} to "
                "a secret, which clients send as 'Authorization: Bearer'"
            )
        if not (token.isascii() and token.isprintable()):
            raise InputError(f"{TOKEN_VARIABLE} must be printable ASCII, to fit in a header")
        return cls(host, int(match["port"]), token or None)

    def check(self, path: str, headers: Mapping[str, str]) -> None:
        """A web page can point a name of its own at this machine, but cannot forge the Host."""
        if path == "/health":  # It tells nothing, and load balancers send any Host, or none.
            return
        if self.token is None:
            if not _names_loopback(headers.get("host", "")):
                reason = f"with no {TOKEN_VARIABLE}, the Host must be localhost or 127.0.0.1"
                raise Refusal(403, reason)
        else:
            scheme, _, given = headers.get("authorization", "").partition(" ")
            is_right = hmac.compare_digest(given.strip().encode(), self.token.encode())
            if scheme.lower() != "bearer" or not is_right:
                reason = "send the server's token as 'Authorization: Bearer TOKEN'"
                raise Refusal(401, reason, www_authenticate="Bearer")


@lru_cache(maxsize=16)
def _names_loopback(header: str) -> bool:
    match = _HOST_HEADER.fullmatch(header)
    return match is not None and _is_loopback(match["ipv6"] or match["name"])


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
