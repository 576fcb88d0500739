"""One HTTP exchange with searchd: its address, token, time limits and retries."""

import gc
import logging
import os
import ssl
import time
from collections.abc import Callable, Mapping
from typing import Any

import httpx
import orjson

from lra_client.errors import InputError, ServerError, quoted
from lra_frontend.access import is_loopback

DEFAULT_SERVER = "http://127.0.0.1:8000"
ATTEMPTS = 6
LONGEST_WAIT = 30.0
_TRANSIENT = {429, 502, 503, 504}
_WITHOUT_TLS = ". For a server without TLS, write http:// before its address"

log = logging.getLogger(__name__)


class Refusal(ServerError):
    """The server answered with an error; `limit` names the limit passed, if one was."""

    def __init__(self, message: str, status: int, limit: str | None, detail: str = "") -> None:
        super().__init__(message)
        self.status = status
        self.limit = limit
        self.detail = detail


class Transport:
    def __init__(self, server: str | None, token: str | None, timeout: float) -> None:
        token = (token or os.environ.get("LRA_TOKEN") or "").strip()
        server = (server or os.environ.get("LRA_SERVER") or DEFAULT_SERVER).strip()
        url = _address(server)
        exposed = bool(token or url.password) and url.scheme == "http" and not is_loopback(url.host)
        self._assumed_tls = exposed and "://" not in server
        if self._assumed_tls:
            url = _address(f"https://{server}")
        # Messages show the address, which must not give away a password.
        self.url = str(url.copy_with(username=None, password=None)).rstrip("/")
        headers = {"Content-Type": "application/json"}
        if token:
            if not (token.isascii() and token.isprintable()):
                raise InputError("the token is not one line of ASCII; give the server's token")
            headers["Authorization"] = f"Bearer {token}"
        self._answered = False
        self.before_sending: Callable[[], None] = lambda: None
        self._http = _connection(url, headers, timeout)
        if exposed and not self._assumed_tls:
            log.warning(
                "the token or password goes to %s unencrypted, where others on the network can "
                "read it; use https:// if the server has it",
                self.url,
            )

    def close(self) -> None:
        self._http.close()

    def get(self, route: str, parameters: Mapping[str, Any]) -> Any:
        given = {name: value for name, value in parameters.items() if value is not None}
        return self._exchange(self._http.build_request("GET", route, params=given))

    def post(self, route: str, body: Mapping[str, Any]) -> Any:
        return self._exchange(self._http.build_request("POST", route, content=orjson.dumps(body)))

    def _exchange(self, request: httpx.Request) -> Any:
        """Every route only reads, so any request may be sent again."""
        attempt = 0
        while True:
            self.before_sending()
            attempt += 1
            wait = 0.125 * 2**attempt
            try:
                response = self._http.send(request)
            except (httpx.ReadTimeout, httpx.WriteTimeout) as error:
                raise ServerError(
                    f"{self.url} did not answer in time; check its load, or raise the timeout"
                ) from error
            except httpx.RequestError as error:
                self._refuse_failed_handshake(error)
                # A server that has answered may be restarting; one that never has is not there.
                absent = not self._answered and isinstance(
                    error, httpx.ConnectError | httpx.ConnectTimeout
                )
                if absent or attempt == ATTEMPTS:
                    raise ServerError(
                        f"no server answers at {self.url} ({error}). Start one with "
                        "`searchd serve --index DIR`, or name another with --server or $LRA_SERVER"
                        + _WITHOUT_TLS
                        * self._assumed_tls
                    ) from error
            else:
                self._answered = True
                if response.status_code not in _TRANSIENT or attempt == ATTEMPTS:
                    return self._content(response)
                if (asked := response.headers.get("Retry-After", "")).isdecimal():
                    wait = min(float(asked), LONGEST_WAIT)
            time.sleep(wait)

    def _refuse_failed_handshake(self, error: httpx.RequestError) -> None:
        """A server is there, and trying again would only meet the same certificate."""
        cause: BaseException | None = error
        while cause is not None and not isinstance(cause, ssl.SSLError):
            cause = cause.__cause__ or cause.__context__
        if isinstance(cause, ssl.SSLCertVerificationError):
            raise ServerError(
                f"the certificate of {self.url} is not trusted ({cause.verify_message}); check the "
                "address, or name the certificate of its authority in $SSL_CERT_FILE"
            ) from error
        if cause is not None and not self._answered and isinstance(error, httpx.ConnectError):
            raise ServerError(
                f"{self.url} does not speak TLS ({cause.reason}){_WITHOUT_TLS}"
            ) from error

    def _content(self, response: httpx.Response) -> Any:
        status = response.status_code
        if response.has_redirect_location:
            target = response.headers["Location"].partition("?")[0]
            raise ServerError(
                f"{self.url} redirects to {quoted(target)}; give that server's address, with its "
                "https:// if it has one"
            )
        try:
            content = _decode(response.content)
        except orjson.JSONDecodeError:
            content = None
        if not isinstance(content, dict):
            raise ServerError(
                f"{self.url} answered {status} without searchd's JSON; "
                "check the address, and the server's log"
            )
        if response.is_success:
            return content
        detail = str(content.get("detail", response.reason_phrase))
        message = f"{self.url} answered {status}: {detail}"
        if status == 401:
            message += " (give its token in $LRA_TOKEN or with --token-file)"
        elif status == 404 and detail == response.reason_phrase:
            message += " (check that this is the address of searchd, and of a release as new)"
        elif status in _TRANSIENT:
            message += f" (tried {ATTEMPTS} times; try again later)"
        raise Refusal(message, status, content.get("limit"), detail)


def _connection(url: httpx.URL, headers: Mapping[str, str], timeout: float) -> httpx.Client:
    try:
        # Loading certificates is slow, and plain HTTP without redirects never needs them. The
        # context is made here since httpx reads $SSL_CERT_FILE only along with the proxies.
        verify = url.scheme == "https" and httpx.create_ssl_context()
    except OSError as error:
        raise InputError(f"$SSL_CERT_FILE cannot be read ({error}); check it") from error
    try:
        return httpx.Client(
            base_url=url,
            headers=headers,
            timeout=httpx.Timeout(timeout, connect=min(timeout, 5.0)),
            trust_env=not is_loopback(url.host),
            verify=verify,
        )
    except (ImportError, ValueError, httpx.InvalidURL):
        # The error itself may quote the proxy's password.
        raise InputError(
            "the proxy in $ALL_PROXY, $HTTPS_PROXY or $HTTP_PROXY cannot be used; give an http://, "
            "https:// or socks5:// address (SOCKS needs the package socksio), or unset it"
        ) from None


def _address(server: str) -> httpx.URL:
    try:
        url = httpx.URL(server if "://" in server else f"http://{server}")
        if url.scheme in ("http", "https") and url.host and (url.port or 0) < 65536:
            return url
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise InputError(f"{quoted(server)} is not a server's address; give one like {DEFAULT_SERVER}")


def _decode(body: bytes) -> Any:
    """Parsed JSON has no cycles, yet looking for them would take most of a large listing's time."""
    # Only a thread that will turn the collector on again may turn it off.
    if collecting := gc.isenabled():
        gc.disable()
    try:
        return orjson.loads(body)
    finally:
        if collecting:
            gc.enable()
