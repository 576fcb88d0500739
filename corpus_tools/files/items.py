"""What a format's reader is given, and what it yields for each record."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

from corpus_tools import limits
from corpus_tools.document import Document, Fields
from corpus_tools.errors import PageError
from corpus_tools.files.dates import stated_year, year_of
from corpus_tools.files.origin import host_of, named_folders, place_fields
from corpus_tools.files.sources import Source
from corpus_tools.options import ReadOptions
from corpus_tools.report import Damage


@dataclass(frozen=True, slots=True)
class Skip:
    """A record that gives no document."""

    reason: str
    page: Damage | None = None
    """Where the record is, if it is a page that failed rather than one without text."""


@dataclass(frozen=True, slots=True)
class Note:
    text: str
    subject: str = ""
    """Notes on one subject are listed once in a run, however many files give rise to them."""


@dataclass(frozen=True, slots=True)
class Account:
    """How a file that gave text was read."""

    formats: frozenset[str]
    used: frozenset[str]
    """The names of the `ReadOptions` that had a bearing on it."""
    truncated: int
    unread_dates: int
    first_unread_date: str
    """Where it is, and how it is spelled."""


@dataclass(frozen=True, slots=True)
class InArchive:
    """What follows comes from this member of an archive."""

    member: Source


Outcome = Document | Skip | Damage | Note | Account | InArchive

NO_TEXT = Skip("no text")
DAMAGED = Skip("damaged")


@dataclass(frozen=True)
class Page(ABC):
    """A record whose markup is slow or unsafe to parse, and so is parsed in a worker process."""

    file: str
    place: str
    body: bytes

    @abstractmethod
    def parse(self) -> Document | Skip | list[Outcome]:
        """The document, perhaps without paragraphs, or all that a file gives.

        Raises `PageError`.
        """

    def outcomes(self) -> list[Outcome]:
        """What `parse` gives, or else why it failed."""
        try:
            parsed = self.parse()
        except ImportError:
            raise  # A broken installation is no fault of the page.
        except PageError as error:
            return [self.failure(str(error))]
        except BaseException as error:  # A panic in Rust is not an Exception.
            return [self.failure(f"the parser failed ({type(error).__name__})")]
        if isinstance(parsed, list):
            return parsed
        return [NO_TEXT if isinstance(parsed, Document) and not parsed.paragraphs else parsed]

    @property
    def seconds(self) -> float:
        """The processor time after which the parser counts as hung."""
        return limits.parsing_seconds(len(self.body))

    def failure(self, reason: str) -> Skip:
        return Skip(reason, Damage(self.file, self.place, reason))


Record = Document | Skip | Page
Item = Outcome | Page


@dataclass(slots=True)
class Context:
    """The source being read, and a place where any layer of reading can leave a remark."""

    source: Source
    options: ReadOptions
    remarks: list[Damage | Note | Skip] = field(default_factory=list)
    formats: set[str] = field(default_factory=set)
    used: set[str] = field(default_factory=set)
    truncated: int = 0
    """Records that the crawler cut short."""
    styled: bool = False
    """Whether the first records are full of tags such as `<i>`."""
    _noted: set[str] = field(default_factory=set)
    _unread_dates: int = 0
    _first_unread_date: str = ""
    _place: dict[str, str] = field(init=False)
    _named_folders: dict[str, str] = field(init=False)
    source_fields: Fields = field(init=False)
    """The fields of a document of which nothing else is known."""

    def __post_init__(self) -> None:
        self._place = place_fields(self.source)
        self._named_folders = named_folders(self.source)
        self.source_fields = self.fields("", "")

    def fields(self, url: str, year: str, kept: Mapping[str, str] | None = None) -> Fields:
        """The fields of a document of this source.

        What the user has named, in a folder's name or to be `kept`, replaces its namesake.
        """
        fields = {**self._place, "domain": host_of(url), "year": year, **self._named_folders}
        if kept:
            fields.update(kept)
        return tuple((name, value) for name, value in fields.items() if name and value)

    def year(self, dates: Mapping[str, str]) -> str:
        """The year of the first of these named dates that tells one. A failure is counted."""
        for name, date in dates.items():
            if year := stated_year(date) if name.strip().lower() == "year" else year_of(date):
                return year
        if given := [name for name, date in dates.items() if date]:
            if not self._unread_dates:
                spelled = f"{dates[given[0]][:40]!r} in the field {given[0]!r}"
                self._first_unread_date = f"{self.source.name}: {spelled}"
            self._unread_dates += 1
        return ""

    def account(self) -> Account:
        return Account(
            frozenset(self.formats),
            frozenset(self.used),
            self.truncated,
            self._unread_dates,
            self._first_unread_date,
        )

    def read_as(self, name: str, *options: str) -> None:
        """Record the source's format, and the `ReadOptions` that have a bearing on it."""
        self.formats.add(name)
        self.used.update(options)

    def damage(self, place: str, cause: str) -> Skip:
        """Record damage. Returns the item that accounts for a record lost to it."""
        self.remarks.append(Damage(self.source.name, place, cause))
        return DAMAGED

    def oversized(self, place: str) -> Skip:
        """Record that a record is past the size limit. Returns the item that accounts for it."""
        self.damage(place, f"the record is {limits.OVERSIZED}, the limit. Split it.")
        return Skip(limits.OVERSIZED)

    def note(self, text: str) -> None:
        self.remarks.append(Note(f"{self.source.name}: {text}"))

    def note_once(self, subject: str, text: str) -> None:
        """Note what may hold for any number of the source's records, for the first of them."""
        if subject not in self._noted:
            self._noted.add(subject)
            self.remarks.append(Note(f"{self.source.name}: {text}", subject))
