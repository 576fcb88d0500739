"""Why a request gets no answer. A query is answered whole or raises one of these."""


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


class NotFound(Refusal):
    status = 404


class SlowBody(Refusal):
    status = 408


class NoThesaurus(Refusal):
    status = 409


class NeedsUpgrade(Refusal):
    status = 409


class BodyTooLarge(Refusal):
    status = 413


class Unavailable(Refusal):
    """The same request may succeed later."""

    status = 503
