"""The word list of another index or server, for keywords to be compared with.

The command fetches it. A server never does, so that no request can make it call another.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from lra_frontend.access import AccessError, is_loopback, read_token
from searchd.commands.progress import tell
from searchd.commands.querying import answered
from searchd.errors import Refusal
from searchd.requests.requests import Phrases
from searchd.requests.validation import validated

_ROWS_A_PAGE = 1_000_000
_TIMEOUT_SECONDS = 300


def _whole_list(ask: Callable[[dict[str, Any]], Any], where: Sequence[str]) -> dict[str, int]:
    asked = {"q": "*", "written": False, "where": [*where], "limit": _ROWS_A_PAGE}
    counts: dict[str, int] = {}
    while True:
        page = ask(asked | {"offset": len(counts)})
        known = len(counts)
        counts |= {row["text"]: row["count"] for row in page["phrases"]}
        if len(counts) in (known, page["distinct"]):
            break
    if sum(counts.values()) != page["count"]:
        raise Refusal("The reference changed while its words were listed. Run this again.")
    return counts


def list_of_index(folder: Path, where: Sequence[str]) -> dict[str, int]:
    return _whole_list(lambda asked: answered(folder, validated(Phrases, asked).answer), where)


def list_of_server(server: str, token_file: Path | None, where: Sequence[str]) -> dict[str, int]:
    """Only a token that is given for this server is sent to it, and never $LRA_TOKEN."""
    import httpx  # No other command needs it, and it is slow to import.

    try:
        url = httpx.URL(server if "://" in server else f"http://{server}")
        token = token_file and read_token(token_file, "")
    except (httpx.InvalidURL, AccessError) as error:
        raise Refusal(f"--reference-server: {error}") from None
    name = url.copy_with(username=None, password=None)
    is_local = is_loopback(url.host)
    if (token or url.password) and url.scheme == "http" and not is_local:
        tell(f"note: the token or password goes to {name} unencrypted. Use https:// if it has it.")
    headers = {"Authorization": f"Bearer {token}"} if token else {}

    def ask(asked: dict[str, Any]) -> Any:
        response = http.get("/phrases", params=asked)
        if response.status_code == httpx.codes.UNAUTHORIZED:
            raise Refusal(f"{name} needs its token. Give it with --reference-token-file.")
        if not response.is_success:
            raise Refusal(f"{name} answered {response.status_code}: {response.json()['detail']}")
        return response.json()

    try:
        with httpx.Client(
            base_url=url, headers=headers, timeout=_TIMEOUT_SECONDS, trust_env=not is_local
        ) as http:
            return _whole_list(ask, where)
    except httpx.RequestError as error:
        raise Refusal(f"No server answers at {name} ({error}). Check its address.") from None
    except (ValueError, KeyError, TypeError):
        raise Refusal(f"{name} did not answer as searchd does. Check its address.") from None
