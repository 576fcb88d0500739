"""Pydantic's complaints about a request, as one refusal that names the cause."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from searchd.errors import Refusal
from searchd.limits import over_limit

_LIMIT_OF_FIELD = {"min_gap": "gap", "max_gap": "gap", "window": "gap", "limit": "page"}
_MOST_SHOWN = 3
_UNION_MEMBER = re.compile(r"str|constrained-int|(?:literal|dict)\[.*")

_Model = TypeVar("_Model", bound=BaseModel)


def validated(model: type[_Model], options: Mapping[str, Any]) -> _Model:
    try:
        return model.model_validate(options)
    except ValidationError as error:
        raise refusal_for(error.errors()) from None


def refusal_for(errors: Sequence[Mapping[str, Any]]) -> Refusal:
    problems = []
    for error in errors[:_MOST_SHOWN]:
        origin, *inner = error["loc"] or ("body",)
        path = [part for part in inner if not _UNION_MEMBER.fullmatch(str(part))]
        if origin not in ("query", "body"):
            path.insert(0, origin)
        field = "".join(f"[{p}]" if isinstance(p, int) else f".{p[:80]}" for p in path).lstrip(".")
        if error["type"] == "too_long" and len(path) == 1:
            return over_limit("batch", f"at most {error['ctx']['max_length']:,} {field} at once")
        if error["type"] == "less_than_equal":
            name = _LIMIT_OF_FIELD.get(field, field)
            return over_limit(name, f"{field} is at most {error['ctx']['le']:,}")
        if error["type"] == "json_invalid":
            return Refusal(f"The body is not JSON: {error['ctx']['error']} at character {path[0]}")
        problem = "unknown option" if error["type"] == "extra_forbidden" else error["msg"]
        problem = problem.removeprefix("Value error, ")
        problems.append(f"{field}: {problem}" if field else f"Bad request: {problem}")
    return Refusal("; ".join(problems))
