"""The account of a run: every record read is either kept or skipped for a reason."""

from collections import Counter
from dataclasses import dataclass, field

from lra_frontend.terminal.text import printable

_LISTED = 20


@dataclass(frozen=True, slots=True)
class Damage:
    """A place where a source is truncated or corrupt."""

    file: str
    place: str
    """Such as `line 7` or `offset 4096`."""
    cause: str

    def __str__(self) -> str:
        return f"{self.file}, {self.place}: {self.cause}"


@dataclass(slots=True)
class Report:
    """A running tally. Its lists hold only the first few entries, so it never grows large."""

    kept: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    duplicate_paragraphs: int = 0
    bytes_read: int = 0
    """Bytes of the sources consumed so far, as they are on disk."""
    damage: list[Damage] = field(default_factory=list)
    damage_count: int = 0
    notes: list[str] = field(default_factory=list)
    note_count: int = 0
    formats: Counter[str] = field(default_factory=Counter)
    """How many files were read as each format."""
    truncated: int = 0
    """Records that a crawler cut short."""

    @property
    def read(self) -> int:
        return self.kept + self.skipped.total()

    @property
    def damaged(self) -> bool:
        return self.damage_count > 0

    def skip_kept(self, reason: str, n: int = 1) -> None:
        """Count `n` documents that were counted as kept as skipped instead."""
        if n:
            self.kept -= n
            self.skipped[reason] += n

    def add_damage(self, damage: Damage) -> None:
        self.damage_count += 1
        if len(self.damage) < _LISTED:
            self.damage.append(damage)

    def add_note(self, note: str) -> None:
        """Record something that the user should know, such as a guessed encoding."""
        self.note_count += 1
        if len(self.notes) < _LISTED:
            self.notes.append(note)

    def add_warning(self, note: str) -> None:
        """Record a note on the whole run, which no number of others may push off the list."""
        self.note_count += 1
        self.notes = [note, *self.notes][:_LISTED]

    def add(self, other: "Report") -> None:
        """Add the tally of `other` to this one."""
        self.kept += other.kept
        self.skipped += other.skipped
        self.duplicate_paragraphs += other.duplicate_paragraphs
        self.formats += other.formats
        self.truncated += other.truncated
        self.bytes_read += other.bytes_read
        self.damage = (self.damage + other.damage)[:_LISTED]
        self.damage_count += other.damage_count
        self.notes = (self.notes + other.notes)[:_LISTED]
        self.note_count += other.note_count

    def lines(self) -> list[str]:
        """The closing summary, as plain text that is safe to print."""
        lines = [
            f"Records: {self.read:,} read, {self.kept:,} kept, {self.skipped.total():,} skipped"
        ]
        for reason, count in _by_count(self.skipped):
            lines.append(f"  {count:,} skipped: {reason}")
        if self.formats:
            files = (f"{name} ({n:,} file{'s' * (n > 1)})" for name, n in _by_count(self.formats))
            lines.append(f"Read as: {', '.join(files)}")
        if self.truncated:
            lines.append(
                f"Truncated by the crawler, and read to the last whole word: {self.truncated:,}"
            )
        if self.duplicate_paragraphs:
            lines.append(f"Duplicate paragraphs dropped: {self.duplicate_paragraphs:,}")
        lines += _listing("Note", self.notes, self.note_count)
        lines += _listing("Damaged", [str(damage) for damage in self.damage], self.damage_count)
        return [printable(line) for line in lines]


def _by_count(counts: Counter[str]) -> list[tuple[str, int]]:
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))


def _listing(label: str, entries: list[str], total: int) -> list[str]:
    lines = [f"{label}: {entry}" for entry in entries]
    if total > len(entries):
        lines.append(f"{label}: and {total - len(entries):,} more")
    return lines
