"""What one request may ask for, and how the library's errors become refusals."""

import logging

from lra_client.errors import LraError, ServerError
from lra_client.remote import transport
from lra_frontend.refusals import Refusal

BODY_BYTES = 1 << 20
BATCH = 500
"""The most pairs to name at once."""
CONDITIONS = 64
CONDITION_CHARACTERS = 2000
PAGE = 200
"""The most words, relations, patterns or passages in one list."""
FACTS = 5_000
WORDS_READ = 2_000_000
"""What one relation may read here. `extract --read all` has no limit, since it streams."""

# With these, searchd objects to the question. Any other failure is the operator's to read.
_ABOUT_THE_QUESTION = {400, 409, 413, 422}

log = logging.getLogger(__name__)


class SearchdFailed(Refusal):
    status = 502


def refusal_of(error: LraError) -> Refusal:
    """Nothing that the connection to searchd reports is passed on: it might quote a secret."""
    if not isinstance(error, ServerError):
        return Refusal(str(error))
    if not isinstance(error, transport.Refusal):
        cause = "does not answer. Check that `searchd serve` is running, and try again."
    elif error.status in _ABOUT_THE_QUESTION:
        limit: dict[str, str | int] = {"limit": error.limit} if error.limit else {}
        return Refusal(f"searchd refused this: {error.detail}", limit)
    elif error.status == 401:
        cause = "refuses this server's token. Restart `lra-client serve` with the right $LRA_TOKEN."
    else:
        cause = f"failed with status {error.status}. Try again shortly."
    log.warning("%s", error)
    return SearchdFailed(f"searchd, which holds the corpus, {cause}")
