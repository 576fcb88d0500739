"""What all data routes have in common."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel, Field

from searchd.errors import Refusal


class Problem(BaseModel):
    detail: str = Field(description="The cause, in words.")
    limit: str | None = Field(None, description="The name of the limit that was passed.")
    position: int | None = Field(None, description="Where a syntax error is, counted from 0.")
    item: int | None = Field(None, description="Which pair or query of a batch is at fault.")


class _StrictRoute(APIRoute):
    """Refuses the options that FastAPI would pass over in silence."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, takes_options = super().get_route_handler(), bool(self.dependant.query_params)

        async def checked(request: Request) -> Response:
            options = request.query_params
            if options and not takes_options:
                hint = "; a POST takes its options in the body" if request.method == "POST" else ""
                raise Refusal(f"{next(iter(options))}: unknown option{hint}")
            if len(options.multi_items()) > len(options):
                repeated = next(name for name in options if len(options.getlist(name)) > 1)
                raise Refusal(f"{repeated}: given more than once")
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
