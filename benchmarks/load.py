"""Many clients at once. Every answer is compared with the one that the idle server gave."""

import json
import multiprocessing
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import numpy as np

from benchmarks.measuring import Pair, report, timed

Request = tuple[str, str | None]
_CLIENTS = 32
_SECONDS = 20
_HEAVY_SHARE = 0.02


def send(connection: HTTPConnection, request: Request) -> tuple[int, bytes]:
    path, body = request
    connection.request("POST" if body else "GET", path, body)
    response = connection.getresponse()
    return response.status, response.read()


def get(route: str, **options: str) -> Request:
    return f"{route}?{urlencode(options)}", None


def _probe_health(address: str) -> list[float]:
    connection = HTTPConnection(address)
    deadline = time.monotonic() + _SECONDS
    times = []
    while time.monotonic() < deadline:
        seconds, (status, _) = timed(send, connection, ("/health", None))
        times.append(seconds if status == 200 else float("inf"))
        time.sleep(0.05)
    return times


def measure_load(url: str, pairs: list[Pair]) -> None:
    light = [get(route, a=a, b=b) for a, b in pairs[:200] for route in ("/count", "/phrases")]
    light += [get("/passages", a=a, b=b) for a, b in pairs[:50]]
    light += [get("/search", q=f"{a} {b}") for a, b in pairs[:50]]
    heavy = [get("/count", a="of", b="the"), get("/phrases", a="of", b="the")]
    heavy += [get("/count", q='"of" .. "the"'), ("/phrases", json.dumps({"pairs": pairs[:1000]}))]
    address = urlsplit(url).netloc
    idle = HTTPConnection(address)
    expected = {request: send(idle, request) for request in light + heavy}
    deadline = time.monotonic() + _SECONDS

    def client(seed: int) -> list[tuple[float, str]]:
        rng = random.Random(seed)
        connection = HTTPConnection(address)
        outcomes = []
        while time.monotonic() < deadline:
            request = rng.choice(heavy if rng.random() < _HEAVY_SHARE else light)
            seconds, answer = timed(send, connection, request)
            right = answer[0] == 200 and answer == expected[request]
            outcomes.append((seconds, "right" if right else "503" if answer[0] == 503 else "wrong"))
        return outcomes

    with (
        multiprocessing.get_context("spawn").Pool(1) as other,
        ThreadPoolExecutor(_CLIENTS) as pool,
    ):
        health = other.apply_async(_probe_health, (address,))
        outcomes = [outcome for own in pool.map(client, range(_CLIENTS)) for outcome in own]
        health_ms = 1e3 * np.array(health.get())
    kinds = Counter(kind for _, kind in outcomes)
    ms = 1e3 * np.array([s for s, _ in outcomes])
    counts = f"{len(outcomes):,} requests, {kinds['503']:,} got 503"
    report("Load: wrong answers and failures", counts, kinds["wrong"], most=0)
    report("Load: answers a second", f"{_CLIENTS} clients", kinds["right"] / _SECONDS)
    for name, times in (("all requests", ms), ("`/health`", health_ms)):
        median, slow = np.percentile(times, [50, 99])
        report(f"Load: 99th percentile of {name}, ms", f"median {median:.1f} ms", slow)
