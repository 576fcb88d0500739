"""Counting what found no partner, and naming the first few."""

from dataclasses import dataclass, field

_NAMED = 5


@dataclass(slots=True)
class Unmatched:
    count: int = 0
    _first: list[str] = field(default_factory=list)
    _last: str | None = None

    def add(self, name: str) -> None:
        """A name that is given again at once, as for each document of a file, counts once."""
        if name != self._last:
            self._last = name
            self.count += 1
            self._first += [name][: _NAMED - len(self._first)]

    def counted(self, one: str, several: str) -> str:
        return f"{self.count:,} {one if self.count == 1 else several}"

    def __str__(self) -> str:
        more = self.count - len(self._first)
        return ", ".join(self._first) + f" and {more:,} more" * (more > 0)
