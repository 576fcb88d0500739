"""A build's progress on standard error: a bar on a terminal, plain lines in a log."""

import sys
from collections.abc import Sequence
from types import TracebackType

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from corpus_tools import Report, Source
from indexer.folder.manifest import ShardRecord
from indexer.text.language.table import Language
from indexer.text.model import Libraries
from lra_frontend.terminal.text import printable

_NAMED_REPEATS = 20


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


class BuildProgress:
    """The `Observer` of the commands that write. The bar follows the bytes of the sources."""

    def __init__(self, report: Report | None = None, sources: Sequence[Source] = ()) -> None:
        self._report = report or Report()
        sizes = [source.size for source in sources]
        self._total = None if None in sizes else sum(filter(None, sizes)) or None
        self._stage = "Indexing"
        self._words = self._built = self._reused = self._repeats = 0
        self._live = Live(console=Console(stderr=True), get_renderable=self._draw, transient=True)

    def __enter__(self) -> "BuildProgress":
        if sys.stderr.isatty():
            self._live.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _: object, __: TracebackType | None
    ) -> None:
        self._live.stop()
        if self._reused:
            tell(f"Resumed: {self._reused:,} finished shards reused, {self._built:,} built")

    def stage(self, description: str) -> None:
        self._stage = description
        self._total = None
        self._log(description)

    def shard_ready(self, shard: ShardRecord, *, reused: bool) -> None:
        self._words += shard.words
        self._built += not reused
        self._reused += reused
        if not reused:
            self._log(self._status())

    def source_repeated(self, source: Source, documents: int) -> None:
        self._report.skip_kept("its source is already in the index", documents)
        self._name_repeat(f"{source.name} is already in the index, so it adds nothing")

    def source_read_earlier(self, source: Source, left_out: int) -> None:
        self._report.skip_kept("already in the index, as an earlier release read it", left_out)
        if left_out:
            self._name_repeat(
                f"{source.name}: the index has {left_out:,} of its documents as an earlier release "
                "read them, so those are left out. --overwrite reads all sources afresh."
            )
        else:
            tell(
                f"warning: an earlier release indexed other text from a file named {source.label}. "
                f"If that was {source.name}, it now counts twice: build again with --overwrite."
            )

    def _name_repeat(self, message: str) -> None:
        self._repeats += 1
        if self._repeats <= _NAMED_REPEATS:
            tell(message)

    def libraries_changed(self, before: Libraries, after: Libraries) -> None:
        tell(
            f"note: the index was made with {before}, and this installation has {after}. All its "
            "text now follows these, so counts that depend on them can change."
        )

    def other_language(self, found: Language, own: Language) -> None:
        harm = "its words are not told apart" if found.unspaced else "its stems will be wrong"
        tell(
            f"note: the text seems to be in {found.name}, but the index is for {own.name}, so "
            f"{harm}. Build with --text-language {found.code}, or change this index with "
            f"`searchd upgrade --index DIR --text-language {found.code}`."
        )

    def tagger_changed(self, before: str, after: str) -> None:
        tell(
            f"note: the earlier text keeps the tags of {before}, and the new text has those of "
            f"{after}. For one tagger throughout, build again with --overwrite."
        )

    def thesaurus_kept(self) -> None:
        tell("The thesaurus does not know the new text. `searchd thesaurus` derives it again.")

    def files_in_use(self, count: int) -> None:
        tell(
            f"A reader still has {count:,} replaced files open, so they stay for now. The next "
            "change to the index removes them, as does `searchd merge`."
        )

    def _status(self) -> str:
        share = f"{min(self._report.bytes_read / self._total, 1):.0%} read, " if self._total else ""
        return f"{self._stage}: {share}{self._words:,} words in {self._built + self._reused} shards"

    def _log(self, line: str) -> None:
        if not self._live.is_started:
            tell(line)

    def _draw(self) -> RenderableType:
        bar = ProgressBar(self._total, self._report.bytes_read, width=60, pulse=not self._total)
        return Group(Text(self._status() if self._words else self._stage), bar)
