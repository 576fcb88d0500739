"""The subcommands, gathered."""

from corpus_tools.errors import EXIT_STATUSES
from indexer.errors import IndexFault
from lra_frontend.terminal.program import new_program, run
from searchd.commands import (
    compiling,
    measuring,
    querying,
    searching,
    serving,
    sketching,
    words,
    writing,
)
from searchd.errors import Refusal

app = new_program("Index a corpus and answer exact passage queries about it.")
for command in (
    writing.index,
    serving.serve,
    querying.count,
    querying.phrases,
    querying.passages,
    searching.search,
    words.collocates,
    sketching.sketch,
    words.similar,
    measuring.frequency,
    measuring.dispersion,
    measuring.keywords,
    querying.info,
    querying.verify,
    writing.merge,
    writing.thesaurus,
    writing.upgrade,
):
    app.command(cls=writing.Command)(command)
app.command("compile")(compiling.compile_)


def run_app() -> None:
    run(app, EXIT_STATUSES | {IndexFault: 1, Refusal: 1})
