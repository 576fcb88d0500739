"""Who may use a server: its token, and the names under which it answers without one."""

import codecs
import ipaddress
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

_MOST_TOKEN_BYTES = 4096
_HOST_NAME = re.compile(r"[a-z0-9_.-]+")


class AccessError(ValueError):
    """A token or a host's name cannot be used."""


@dataclass(frozen=True)
class Access:
    token: str | None = None
    hosts: frozenset[str] = frozenset()
    """Names to answer under, beside those that can only mean this machine."""

    @classmethod
    def of(cls, token: str | None, listening_on: str, hosts: Iterable[str] = ()) -> Self:
        names = {host_name(listening_on)}
        for host in hosts:
            name = host_name(host)
            if "/" in host or not (_HOST_NAME.fullmatch(name) or _is_address(name)):
                raise AccessError(
                    f"--allow-host {host!r}: give a host's name, such as search.example.org"
                )
            names.add(name)
        return cls(token, frozenset(names))

    def knows(self, host: str) -> bool:
        """Whether a `Host` header is one that no other site can point at this machine."""
        name = host_name(host)
        return name in self.hosts or _is_localhost(name) or _is_address(name)


def host_name(host: str) -> str:
    """Without its port, brackets or final dot, and in lower case."""
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    return name.lower().rstrip(".")


def is_loopback(name: str) -> bool:
    """Whether a connection to this name or address stays on this machine."""
    if not _is_address(name):
        return _is_localhost(name.rstrip("."))
    address = ipaddress.ip_address(name)
    return address.is_loopback or address.is_unspecified


def _is_localhost(name: str) -> bool:
    return name.rpartition(".")[2] == "localhost"


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def read_token(file: Path | None, variable: str) -> str | None:
    """An empty variable means no token, as Compose passes one. An empty file is a mistake."""
    if file is None:
        given = os.environ.get(variable)
        return checked_token(given, f"${variable}") if given else None
    with file.open("rb") as stream:
        data = stream.read(_MOST_TOKEN_BYTES + 1)
    if len(data) > _MOST_TOKEN_BYTES:
        raise AccessError(f"{file} is over {_MOST_TOKEN_BYTES:,} bytes; it must hold one token")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return checked_token(data.decode("utf-16" if wide else "utf-8-sig", "replace"), str(file))


def checked_token(given: str, origin: str) -> str:
    token = given.strip()
    if not (token and token.isascii() and token.isprintable()):
        raise AccessError(f"{origin} must hold one token: one line of printable ASCII")
    return token
