"""The JSON routes of `lra-client serve`, beside the commands whose answers they give."""

import csv
import io
import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from lra_client.page.limits import BODY_BYTES

FIND = {"examples": ["mason:stone", ["carpenter", "wood"]], "limit": 5}
SAME = [
    ("similarity", {"left": "mason:stone", "right": "potter:clay"}, "mason:stone potter:clay"),
    ("explain", {"left": "mason:stone", "right": "potter:clay"}, "mason:stone potter:clay"),
    ("relation", {"pairs": ["lion:cat", "car:wheel"], "limit": 2}, "lion:cat car:wheel --limit 2"),
    ("complete", {"examples": ["mason:stone"], "first": "Potter"}, "mason:stone::potter:?"),
    ("complete", {"examples": ["mason:stone"], "second": "clay"}, "mason:stone::?:clay"),
    ("find", {"examples": ["mason:stone"], "limit": 5}, "mason:stone --limit 5"),
    (
        "find",
        {"relation": "works", "counter_examples": ["lion:cat"], "second": "clay"},
        "--relation works --not lion:cat --second clay",
    ),
    (
        "map",
        {"source": ["mason", "stone", "lion"], "target": ["wood", "carpenter"]},
        "--source mason,stone,lion --target wood,carpenter",
    ),
]


@pytest.fixture(scope="module")
def http(page_server):
    with httpx.Client(base_url=page_server.url, timeout=60, trust_env=False) as client:
        yield client


def rounded(answer):
    """The last digits of a sum depend on how BLAS splits it."""
    return json.loads(json.dumps(answer), parse_float=lambda text: round(float(text), 3))


@pytest.mark.parametrize(("route", "question", "arguments"), SAME)
def test_a_route_answers_as_its_command_does(http, run, page_flags, route, question, arguments):
    printed = run(route, *arguments.split(), *page_flags, "--json").json
    answer = http.post(route, json=question).json()
    assert http.get(route, params=question).json() == answer
    del answer["notes"]
    assert rounded(answer) == rounded(printed)


def test_the_inventory_the_corpus_and_the_schema_are_described(http, run, page_flags, client):
    assert http.get("inventory").json() == run("inventory", *page_flags, "--json").json
    info = http.get("info").json()
    assert (info["words"], info["index"]) == (client.info()["words"], client.info()["id"])
    answer = http.get("openapi.json").json()["paths"]["/find"]["post"]["responses"]["200"]
    assert answer["content"]["application/json"]["schema"]["$ref"].endswith("/Finds")


def test_a_result_s_passages_are_those_that_were_counted(http, client):
    found = http.post("find", json=FIND).json()["results"][:2]
    forms = http.post("relation", json={"pairs": ["mason:masons"]}).json()["results"]
    assert [one["counted"]["match"] for one in found + forms] == ["stem", "stem", "exact"]
    for one in found + forms:
        asked = dict(zip("ab", one["pair"], strict=True)) | {"limit": 7}
        pages = [
            http.get("passages", params=asked | {"offset": offset}).json()
            for offset in range(0, one["count"], 7)
        ]
        assert {page["count"] for page in pages} == {one["count"]}
        direct = client.passages(one["pair"], limit=1000, context=20, **one["counted"])
        assert [line for page in pages for line in page["passages"]] == direct["passages"]


def test_a_pattern_s_passages_are_those_that_the_explanation_counted(http):
    for share in http.post("explain", json=SAME[1][1]).json()["patterns"]:
        seen = share["occurrences"][0]
        asked = dict(zip("ab", seen["pair"], strict=True)) | {"pattern": share["pattern"]}
        assert http.get("passages", params=asked).json()["count"] == seen["count"]
    quoting = {"a": "mason", "b": "stone", "pattern": 'X "works" (with) Y'}
    matches = [one["match"] for one in http.post("passages", json=quoting).json()["passages"]]
    assert "mason works with stone" in matches


def test_find_exports_csv(http):
    answer = http.post("find.csv", json=FIND)
    assert answer.content.startswith(b"\xef\xbb\xbffirst,second,")
    rows = list(csv.reader(io.StringIO(answer.text)))[1:]
    found = http.post("find", json=FIND).json()["results"]
    assert [row[:2] for row in rows] == [one["pair"] for one in found] != []


def test_concurrent_requests_get_their_own_answers_and_notes(http, page_server):
    def ask(word):
        return http.post("complete", json={"examples": ["mason:stone"], "first": word}).json()

    words = ["potter", "pottter", "carpenter", "carpentor"]
    alone = list(map(ask, words))
    assert alone[0]["notes"] == []
    assert "pottter" in alone[1]["notes"][0]
    assert "potter" in alone[1]["notes"][0]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, words * 4)) == alone * 4
    assert "pottter" not in page_server.log
    compared = http.get("similarity?left=pottter:clay&right=mason:stone").json()
    assert compared["notes"][0] == alone[1]["notes"][0]


@pytest.mark.parametrize(
    ("route", "question", "cause"),
    [
        ("find", {}, "examples"),
        ("find", {"examples": ["mason"]}, "not a pair"),
        ("find", {"examples": ["mason", "stone"]}, "not a pair"),
        ("find", {"example": ["mason:stone"]}, "'example'"),
        ("find", {"relation": "work"}, "try works"),
        ("find", FIND | {"limit": 201}, "200"),
        ("complete", {"examples": ["mason:stone"]}, "one member"),
        ("complete", {"examples": ["mason:stone"], "first": "?"}, "no word"),
        ("map", {"source": ["a", "A"], "target": ["b", "c"]}, "twice"),
        ("passages", {"a": "mason", "b": "stone", "max_gap": 99}, "gap"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(http, route, question, cause):
    answer = http.post(route, json=question)
    assert answer.status_code == 422
    assert cause in answer.json()["detail"]


def test_no_odd_value_makes_the_server_fail(http):
    odd = [None, "", "\ud800", "x" * 300, '"(*', "a:b:c", "½:™", "\0:é", -1, 1e99, 10**30, True]
    odd += [[], {}, [[]], ["mason:mason"], [["stone", "\udc00"]], "the:the", ["zz:qq"], "ゐ" * 99]
    chance = random.Random(0)
    questions = [one[:2] for one in SAME] + [("passages", {"a": "mason", "b": "stone"})]
    statuses = set()
    for route, question in questions * 15:
        name = chance.choice([*question, *question, "limit", "pattern", "\ud800"])
        body = json.dumps(question | {name: chance.choice(odd)})
        statuses.add(http.post(route, content=body).status_code)
    for body in (b"", b"{", b"\xff\xfe", b"[" * 100_000, b"null"):
        statuses.add(http.post("find", content=body).status_code)
    assert {200, 422} <= statuses <= {200, 400, 422}


def test_a_body_over_the_limit_is_refused_whether_or_not_it_gives_its_size(http):
    for content in (b" " * (BODY_BYTES + 1), iter([b" " * BODY_BYTES, b" "])):
        answer = http.post("find", content=content)
        assert (answer.status_code, answer.json()["limit"]) == (413, "body")


def test_other_commands_load_no_web_framework():
    code = "import sys, lra_client.cli, lra_client.model.model; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "lra_client.cli.serving" in loaded
    assert not {"fastapi", "starlette", "uvicorn", "pydantic"} & set(loaded)
