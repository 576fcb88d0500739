"""What all data routes have in common."""

from collections import Counter
from collections.abc import Callable, Coroutine
from typing import Any
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel, Field

from lra_frontend.web.app import Problem
from searchd.errors import Refusal
from searchd.requests.validation import validated

_REPEATABLE = ("where", "reference", "stop")


class Noted(BaseModel):
    notes: list[str] = Field(
        [], description="Where the query did not search for what it may seem to. Often absent."
    )


class Spread(BaseModel):
    """With `dispersion=true`."""

    range: int = Field(0, description="The documents that have it.")
    dp: float | None = Field(None, description="Gries's DP: 0 if it is spread evenly, and up to 1.")


class Parted(BaseModel):
    parts: int = Field(0, description="With `dispersion=true`: the documents that were searched.")


class _StrictRoute(APIRoute):
    """Refuses the options that FastAPI would pass over in silence.

    A GET's options go straight to their model, since FastAPI's general way of getting there takes
    as long as counting a pair.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        declared = self.dependant.query_params
        model: Any = declared[0].field_info.annotation if declared else None

        async def checked(request: Request) -> Response:
            given = parse_qsl(request.scope["query_string"].decode("utf-8", "replace"), True)
            options: dict[str, Any] = dict(given)
            if len(given) > len(options):
                for name, times in Counter(name for name, _ in given).items():
                    if name in _REPEATABLE:
                        options[name] = [value for key, value in given if key == name]
                    elif times > 1:
                        raise Refusal(f"{name}: given more than once")
            if model:
                response: Response = await self.endpoint(request, validated(model, options))
                return response
            if options:
                hint = "; a POST takes its options in the body" if request.method == "POST" else ""
                raise Refusal(f"{next(iter(options))}: unknown option{hint}")
            return await handle(request)

        return checked


def data_router(tag: str) -> APIRouter:
    return APIRouter(
        tags=[tag],
        route_class=_StrictRoute,
        responses={
            "4XX": {"model": Problem, "description": "A bad request, or one past a limit."},
            503: {"model": Problem, "description": "Overload or a lost shard; see Retry-After."},
        },
    )
