"""Whether a pair only says again what another does, in other forms or by other names."""

from lra_client.data.pairs import Pair
from lra_client.suggestions.suggester import Suggester
from lra_client.wordnet.database import DERIVED

_SHORTEST_ROOT = 4
"""Letters. "Japanese" begins with "Japan", but so does many a word with "ant"."""
# WordNet's ties between names for one thing: Mexico and Mexican, America and United States.
_SAME_THING = {"synonym", DERIVED, "\\"}


class Sameness:
    def __init__(self, suggester: Suggester) -> None:
        self._language = suggester.corpus.language
        self._neighbourhood = suggester.neighbourhood

    def restates(self, pair: Pair, other: Pair) -> bool:
        """In either order. One member must be the same, or large:larger would be big:bigger."""
        return any(
            (self.is_same(pair.a, a) and self._is_variant(pair.b, b))
            or (self.is_same(pair.b, b) and self._is_variant(pair.a, a))
            for a, b in (other.words, other.words[::-1])
        )

    def is_same(self, member: str, other: str) -> bool:
        """Whether they are forms of one word, or one is the other cut short."""
        ours, theirs = (f" {self._language.stem(one)} " for one in (member, other))
        return ours in theirs or theirs in ours or _unspaced(ours) == _unspaced(theirs)

    def overlaps(self, pair: Pair) -> bool:
        """Whether its members share a word, as in "yellow fever" and "fever", or mild:milder."""
        return any(
            self._language.inflects(one, other)
            for one in pair.a.split()
            for other in pair.b.split()
        )

    def _is_variant(self, member: str, other: str) -> bool:
        shorter, longer = sorted((member, other), key=len)
        initials = "".join(word[0] for word in longer.split())
        if self.is_same(member, other) or (" " in longer and _unspaced(shorter) == initials):
            return True
        if len(shorter) >= _SHORTEST_ROOT and longer.startswith(shorter):
            return True
        if self._neighbourhood is None:
            return False
        ties = self._neighbourhood.ties((member, other)) | self._neighbourhood.ties((other, member))
        return any(kind in _SAME_THING or "form" in kind for kind in ties)


def _unspaced(member: str) -> str:
    return member.replace(" ", "")
