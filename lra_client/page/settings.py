"""What an operator chooses about the page's server."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from lra_client.errors import InputError
from lra_frontend.access import Access, AccessError, checked_token, read_token

TOKEN_VARIABLE = "LRA_PAGE_TOKEN"


@dataclass(frozen=True)
class PageSettings:
    host: str
    port: int
    access: Access
    time_limit: float
    """The seconds that a request may take, waiting included."""
    max_waiting: int
    searchd_page: str | None = None
    """The address of a searchd that was started for this server, for the page to link to."""
    encoder: str | None = None
    """As for `extract`."""

    @classmethod
    def checked(
        cls,
        host: str,
        port: int,
        token: str | None,
        allow_hosts: Iterable[str],
        time_limit: float,
        max_waiting: int,
    ) -> Self:
        if not 0 <= port < 65536:
            raise InputError(f"the port is {port}; give from 0 to 65535")
        if not 0 < time_limit <= 1e6:
            raise InputError(f"the time limit is {time_limit}; give seconds, from 0 to a million")
        if max_waiting < 0:
            raise InputError(f"{max_waiting} requests may wait; give 0 or more")
        hosts = [allow_hosts] if isinstance(allow_hosts, str) else allow_hosts
        try:
            if token is None:
                token = read_token(None, TOKEN_VARIABLE)
            else:
                token = checked_token(token, "`token`")
            access = Access.of(token, host, hosts)
        except AccessError as error:
            raise InputError(str(error)) from None
        return cls(host, port, access, time_limit, max_waiting)
