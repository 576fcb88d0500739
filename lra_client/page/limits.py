"""What one request may ask for, and how a request is refused."""

import json
from dataclasses import dataclass

from starlette.responses import Response

from lra_client.errors import InputError, LraError, ServerError
from lra_client.remote.transport import Refusal

BODY_BYTES = 1 << 20
BODY_SECONDS = 30
BATCH = 500
"""The most pairs to name at once."""
PAGE = 200
"""The most words, relations, patterns or passages in one list."""

# With these, searchd objects to the question. Any other failure is the operator's to read.
_ABOUT_THE_QUESTION = {400, 409, 413, 422}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}


@dataclass(frozen=True)
class Allowance:
    """The seconds that a request may take, waiting included, and how many requests may wait."""

    seconds: float
    waiting: int

    def __post_init__(self) -> None:
        if not 0 < self.seconds <= 1e6:
            raise InputError(f"the time limit is {self.seconds}; give seconds, from 0 to a million")
        if self.waiting < 0:
            raise InputError(f"{self.waiting} requests may wait; give 0 or more")


class Refused(Exception):
    """`limit` names the limit that was passed, if one was."""

    def __init__(self, status: int, detail: str, limit: str | None = None) -> None:
        super().__init__(detail)
        self.status = status
        self.limit = limit

    def response(self) -> Response:
        body = {"detail": str(self)} | ({"limit": self.limit} if self.limit else {})
        # Escaped to ASCII, since a message may quote half of a surrogate pair.
        text = json.dumps(body)
        return Response(text, self.status, _HEADERS.get(self.status), "application/json")


def refusal_of(error: LraError) -> Refused:
    """Nothing that the connection to searchd reports is passed on: it might quote a secret."""
    if not isinstance(error, ServerError):
        return Refused(422, str(error))
    status = error.status if isinstance(error, Refusal) else None
    if isinstance(error, Refusal) and status in _ABOUT_THE_QUESTION:
        return Refused(422, f"searchd refused this: {error.detail}", error.limit)
    if status in (401, 403):
        cause = "refuses this server's token. Restart `lra-client serve` with the right $LRA_TOKEN."
    elif status:
        cause = f"failed with status {status}. Try again shortly."
    else:
        cause = "does not answer. Check that `searchd serve` is running, and try again."
    return Refused(502, f"searchd, which holds the corpus, {cause}")
