"""Why a request gets no answer. Each kind has its HTTP status."""


class Refusal(Exception):
    """`args` are the message and the further keys of the error body, so that Ray can pickle it."""

    status = 422

    def __init__(self, detail: str, extra: dict[str, str | int] | None = None) -> None:
        super().__init__(detail, extra)
        self.detail = detail
        self.extra = extra or {}

    def __str__(self) -> str:
        return self.detail


class Unauthorised(Refusal):
    status = 401


class ForeignHost(Refusal):
    status = 403


class NotFound(Refusal):
    status = 404


class SlowBody(Refusal):
    status = 408


class BodyTooLarge(Refusal):
    status = 413


class Unavailable(Refusal):
    """The same request may succeed later."""

    status = 503


def over_limit(name: str, detail: str) -> Refusal:
    return Refusal(f"Over the {name} limit: {detail}", {"limit": name})
