"""An office file on its way to a worker process, where a crash or a hang costs only that file."""

import io
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from xml.parsers.expat import ExpatError

from corpus_tools import limits
from corpus_tools.document import Document
from corpus_tools.errors import NotACorpusError
from corpus_tools.files.containers import ZIP_FAILURES
from corpus_tools.files.items import Context, Outcome, Page, Record, Skip
from corpus_tools.files.sources import Source
from corpus_tools.files.stream import Stream
from corpus_tools.formats.office import kinds
from corpus_tools.formats.office.kinds import Kind
from corpus_tools.formats.refusals import WHOLE_FILE, refused
from corpus_tools.options import ReadOptions

Reader = Callable[[bytes, Context], Iterator[Record]]

_FAULTS = (*ZIP_FAILURES, NotImplementedError, ExpatError, LookupError)
_MARKUP = (".xml", ".rels", ".bin")


@dataclass(frozen=True)
class OfficeFile(Page):
    kind: Kind
    source: Source
    options: ReadOptions
    markup_bytes: int
    """What there is to parse, once it is unpacked."""

    @property
    def seconds(self) -> float:
        return limits.parsing_seconds(self.markup_bytes)

    def reader(self) -> Reader:
        """Each library is loaded only in a worker, and only if it is needed."""
        if self.kind == Kind.PDF:
            from corpus_tools.formats.office.pdf.reader import read_pdf

            return read_pdf
        if self.kind == Kind.WORKBOOK:
            from corpus_tools.formats.office.workbook import read_workbook

            return read_workbook
        from corpus_tools.formats.office.opendocument import read_opendocument
        from corpus_tools.formats.office.word import read_word

        return read_word if self.kind == Kind.WORD else read_opendocument

    def parse(self) -> list[Outcome]:
        context = Context(self.source, self.options)
        outcomes: list[Outcome] = []
        try:
            for record in self.reader()(self.body, context):
                outcomes += record.outcomes() if isinstance(record, Page) else [record]
        except NotACorpusError as error:
            outcomes.append(refused(error, context))
        except _FAULTS as error:
            outcomes.append(_corrupt(error, context))
        if any(isinstance(outcome, Document) for outcome in outcomes):
            outcomes.append(context.account())
        return [*context.remarks, *outcomes]


def read_office(stream: Stream, context: Context) -> Iterator[OfficeFile | Skip]:
    """`stream` is a PDF file, a compound file or a package."""
    too_large = (context.source.size or 0) > limits.OFFICE_BYTES
    if too_large or stream.fill(limits.OFFICE_BYTES + 1) > limits.OFFICE_BYTES:
        reason = f"larger than {limits.OFFICE_BYTES >> 20} MiB"
        context.damage(WHOLE_FILE, f"the file is {reason}, the limit. Split it.")
        yield Skip(reason)
        return
    body = stream.peek(limits.OFFICE_BYTES)
    stream.skip(len(body))
    size = len(body)
    if kinds.is_compound_file(body):
        kind = kinds.kind_of_compound_file(body, context.source.suffix)
    elif not body.startswith(b"PK"):
        kind = Kind.PDF
    else:
        try:
            package = zipfile.ZipFile(io.BytesIO(body))
            size = sum(
                one.file_size for one in package.infolist() if one.filename.endswith(_MARKUP)
            )
            if size > max(limits.EXPANSION_GRACE_BYTES, limits.EXPANSION_RATIO * len(body)):
                cause = f"the file expands more than {limits.EXPANSION_RATIO:,} times, the limit."
                yield context.damage(WHOLE_FILE, f"{cause} If it is sound, save it as text or CSV.")
                return
            kind = kinds.kind_of_package(package)
        except _FAULTS as error:
            yield _corrupt(error, context)
            return
    yield OfficeFile(
        context.source.name, WHOLE_FILE, body, kind, context.source, context.options, size
    )


def _corrupt(error: Exception, context: Context) -> Skip:
    return context.damage(WHOLE_FILE, f"the file is cut short or corrupt ({error}). Get it again.")
