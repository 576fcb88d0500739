"""The measure of Hirst and St-Onge (1998): short paths that seldom change direction.

Two words score 16 for a strong relation: they share a sense, their senses are joined by one
horizontal pointer, or one is part of the other's compound and any pointer joins their senses.
Otherwise they score 8 less the length of the best allowed path, of at most five pointers, and less
its changes of direction.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from lra_client.data.settings import Settings
from lra_client.data.vectors import Scores
from lra_client.measures.attributional import Attributional, Member
from lra_client.remote.corpus import Corpus
from lra_client.wordnet.copies import load_wordnet
from lra_client.wordnet.database import Key

# The strengths of Hirst and St-Onge's relations, and the most pointers in a chain.
STRONG = 16
MEDIUM = 8
LONGEST = 5
DIRECTIONS = {
    **dict.fromkeys(("@", "@i", "#m", "#p", "#s"), "U"),
    **dict.fromkeys(("~", "~i", "%m", "%p", "%s"), "D"),
    **dict.fromkeys(("!", "&", "="), "H"),
}
"""Up, down or horizontal. Each of these pointers has one that leads back."""
# The directions of a path's runs. None goes up after anything else.
ALLOWED = {"U", "UD", "UH", "UHD", "D", "DH", "HD", "H"}

_BACKWARD = str.maketrans("UD", "DU")
# What a path can begin with, and what it can end with when it is read from its end.
_BEGINNINGS = {shape[:size] for shape in ALLOWED for size in (1, 2, 3)}
_BEGINNINGS |= {s[::-1].translate(_BACKWARD)[:size] for s in ALLOWED for size in (1, 2, 3)}

Reach = dict[Key, dict[str, int]]
"""For each synset, the fewest pointers to it by each sequence of directions."""


class HirstStOnge(Attributional):
    reads = ("wordnet",)
    needs_server = False

    def __init__(self, corpus: Corpus, settings: Settings) -> None:
        super().__init__(corpus, settings)
        self.wordnet = load_wordnet(settings.wordnet)
        self._reach = lru_cache(2_000)(self._explore)

    def likeness(self, left: Sequence[Member], right: Sequence[Member]) -> Scores:
        both = list(zip(left, right, strict=True))
        scores = {words: self._relatedness(*words) for words in sorted(set(both))}
        return np.array([scores[words] for words in both], float)

    def _relatedness(self, one: Member, other: Member) -> int:
        """Paths from both ends meet in the middle, since five pointers reach most of WordNet."""
        ours = self._reach(one, (LONGEST + 1) // 2)
        theirs = self._reach(other, LONGEST // 2)
        compound = one[0] in other[0].split() or other[0] in one[0].split()
        best = 0
        for key in ours.keys() & theirs.keys():
            for start, steps in ours[key].items():
                for end, more in theirs[key].items():
                    shape = _joined(start, end)
                    length = steps + more
                    if length == 0 or (length == 1 and (shape == "H" or compound)):
                        return STRONG
                    if shape in ALLOWED:
                        best = max(best, MEDIUM - length - (len(shape) - 1))
        return best

    def _explore(self, member: Member, depth: int) -> Reach:
        level = {(sense.key, "") for sense in self.wordnet.senses(*member)}
        reach: Reach = {key: {"": 0} for key, _ in level}
        for steps in range(1, depth + 1):
            ends = level
            level = set()
            for key, shape in ends:
                for symbol, target, _ in self.wordnet.synset(key).pointers:
                    if (direction := DIRECTIONS.get(symbol)) is None:
                        continue
                    longer = shape if shape.endswith(direction) else shape + direction
                    if longer in _BEGINNINGS and longer not in reach.setdefault(target, {}):
                        reach[target][longer] = steps
                        level.add((target, longer))
        return reach


@lru_cache
def _joined(start: str, end: str) -> str:
    rest = end[::-1].translate(_BACKWARD)
    return start + rest.removeprefix(start[-1:])
