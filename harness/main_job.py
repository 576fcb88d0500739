"""What a user does, from files to an analogy, by the commands of one installed environment."""

import json
import os
import random
import subprocess
from pathlib import Path
from typing import Any

from huggingface_hub.constants import HF_HUB_CACHE

_TRADES = {"mason": "stone", "carpenter": "wood", "potter": "clay", "smith": "iron"}
_KINDS = {"lion": "cat", "cod": "fish", "wren": "bird", "oak": "tree"}
# Markup that the readers' patterns must backtrack in, and letters newer than Unicode 14.
_FILES = {
    "page.html": (
        "<title>Trades</title><ul>"
        + "".join(f'<li><a href="/{n}"><b>Menu</b> <i>{n}</i></a>' for n in range(20))
        + '</ul><p>The <a href="/m">old <b>mason</b></a> cuts the stone.<sup><a href="#n1">1</a>'
        "</sup> He has cut it for years, and will go on.<!-- a - b --><p>ﬁne STRASSE ½ cafe\u0301"
    ),
    "notes.md": "---\ntitle: Notes\n# a remark\ntags:\n- a\n---\n\n"
    "A *potter* shapes the clay.[^1]\n",
    "records.json": "// Two records.\n"
    '[{"text": "A \\"smith\\" <b>beats</b> iron.<br>It rings.</p>"},'
    ' {"text": "\U0001e030\U0001e031 \U00011f04 \ua7cb\ua7dc \U0001ccf0"}]',
    "table.csv": "id;year;text\r\n1;1911;The wren is a bird. It sings all day.\r\n",
    "letter.eml": "From: a@example.test\nReceived: by\n example.test\nSubject: Oak\n"
    "Date: Mon, 1 May 1911 10:00:00 +0000\nMessage-ID: <1@example.test>\n\nThe oak is a tree.\n",
}
_QUERIES = [["mason", "stone"], ["the * is"], ['"oak" .. "tree"'], ["c*"], ["strasse"], ["аб"]]


def _write_sources(folder: Path) -> None:
    folder.mkdir()
    for name, text in _FILES.items():
        (folder / name).write_text(text, "utf-8")
    chance = random.Random(0)
    lines = [
        chance.choice(phrases).format(*pair)
        for pairs, phrases in (
            (_TRADES, ["the {} works with {}", "a {} cuts the {}", "the {} and his {}"]),
            (_KINDS, ["the {} is a {}", "a {} or another {}", "each {} is one {}"]),
        )
        for pair in pairs.items()
        for _ in range(20)
    ]
    (folder / "lines.txt").write_text(".\n\n".join(lines))


def run_main_job(programs: Path, folder: Path, crawl: Path | None) -> dict[str, Any]:
    """The results that must be the same everywhere. `crawl` is a folder of real pages."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["HF_HUB_CACHE"] = HF_HUB_CACHE  # The encoder is downloaded once for all.
    environment["XDG_CACHE_HOME"] = str(folder / "cache")

    def run(program: str, *arguments: object) -> str:
        command = [str(programs / program), *map(str, arguments)]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
        return done.stdout

    def searchd(*arguments: object) -> Any:
        return json.loads(run("searchd", *arguments, "--index", "index", "--json"))

    _write_sources(folder / "sources")
    real = [*crawl.glob("*.html"), *crawl.glob("*.warc.gz"), *crawl.glob("*.bz2")] if crawl else []
    sources = ["sources", *sorted(real)]
    extracted = run("corpus-tools", "extract", *sources, "-o", "-").removesuffix("\n").split("\n")
    run("searchd", "index", *sources, "--index", "index")
    info = searchd("info")
    analogy = "mason:stone", "carpenter:wood", "--method", "vsm", "--index", "index", "--json"
    example = "--like", "A [baker] works with [dough].", "--limit", 4, "--index", "index", "--json"
    facts = json.loads(run("lra-client", "extract", *example, "--where", "source:lines.txt"))
    return {
        "text": [json.loads(line) for line in extracted],
        "sizes": {name: info[name] for name in ("documents", "paragraphs", "words")},
        "words": searchd("phrases", "*", "--match", "exact", "--limit", 10_000),
        "counts": [searchd("count", *query) for query in _QUERIES],
        "hits": [hit["text"] for hit in searchd("search", "mason stone")["hits"]],
        "facts": sorted(fact["pair"] for fact in facts["results"]),
        "similarity": round(json.loads(run("lra-client", "similarity", *analogy))["score"], 4),
    }
