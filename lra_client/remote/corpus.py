"""What the measures know of the corpus. Each fact is fetched once and shared between them."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from itertools import chain, count
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lra_client.data.language import Language
from lra_client.data.pairs import Words
from lra_client.data.responses import Info, Listing, Similar
from lra_client.errors import InputError, quoted
from lra_client.remote.client import Client
from lra_client.storage.memo import Memo

# Bounds the listings that exist as Python objects at one time.
_PAIRS_AT_ONCE = 1500
_VECTORS_KEPT = 60_000
_FACT_BYTES = 300
_PAIR_BYTES = 8_000


def canonical(words: Words) -> Words:
    """A:B and B:A have the same passages, so only one of them is asked for."""
    return words if words[0] <= words[1] else (words[1], words[0])


def _cased(neighbour: Similar, language: Language) -> str:
    """A name has a capital, as in the paper's thesaurus, which is how step 1 knows to pass it."""
    is_name = neighbour.get("name") and not language.capitalises_nouns
    return neighbour["word"].capitalize() if is_name else neighbour["word"]


class Corpus:
    def __init__(self, client: Client, where: Sequence[str] = ()) -> None:
        self.client = client.restricted(where) if where else client
        self._where = list(where)
        self.whole = client
        # Number 0 pads a phrase that is shorter than the longest.
        self.vocabulary: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
        self._counts: dict[tuple[int, int], dict[Words, int]] = defaultdict(dict)
        self._phrases: dict[int, dict[Words, NDArray[np.int64]]] = defaultdict(dict)
        self._similar: dict[str, tuple[int, list[str]]] = {}
        self._frequencies: dict[str, int] = {}
        self._vectors = Memo(self._fetch_vectors, _VECTORS_KEPT)

    @cached_property
    def info(self) -> Info:
        """`words` and `documents` are those of the part that is searched."""
        info = self.client.info()
        if self._where:
            part = self.client.frequency(query="*")
            if not part["words"]:
                raise InputError(self._no_document())
            info["words"] = part["words"]
            info["documents"] = part["documents"]
        return info

    @cached_property
    def language(self) -> Language:
        return Language.of(self.info)

    def _no_document(self) -> str:
        field = self._where[0].partition(":")[0].strip()
        groups = self.whole.frequency(query="*", by=field, sort="count", limit=5)["groups"]
        values = ", ".join(quoted(group["value"]) for group in groups)
        return (
            f"no document has {' and '.join(self._where)}; check the filter. "
            f"The commonest values of {field} are {values}"
        )

    def check_filter(self) -> None:
        """Fails if no document passes it, which would otherwise look like a lack of evidence."""
        if self._where:
            self.info  # noqa: B018

    @property
    def identity(self) -> str:
        """What a cache entry that was learnt from this corpus is kept under."""
        return "\n".join([self.info["id"], *self._where])

    @property
    def size(self) -> int:
        """About how many bytes are kept here, and by the measures, for what has been fetched."""
        phrases = [table for known in self._phrases.values() for table in known.values()]
        words = len(self._similar) + len(self._frequencies) + len(self.vocabulary)
        facts = words + sum(map(len, self._counts.values()))
        return _FACT_BYTES * facts + sum(_PAIR_BYTES + t.nbytes for t in phrases)

    @cached_property
    def singular_values(self) -> dict[str, NDArray[np.float32]]:
        return self.client.singular_values()

    def counts(self, pairs: Sequence[Words], min_gap: int, max_gap: int) -> list[int]:
        """Passages with both members, in either order."""
        known = self._counts[min_gap, max_gap]
        keys = [canonical(words) for words in pairs]
        missing = [key for key in dict.fromkeys(keys) if key not in known]
        answers = self.client.count(missing, min_gap=min_gap, max_gap=max_gap)
        known.update(zip(missing, (answer["count"] for answer in answers), strict=True))
        return [known[key] for key in keys]

    def frequencies(self, members: Sequence[str]) -> list[int]:
        missing = sorted(set(members) - self._frequencies.keys())
        answers = self.client.count(queries=[f'"{member}"' for member in missing])
        self._frequencies.update(zip(missing, (a["count"] for a in answers), strict=True))
        return [self._frequencies[member] for member in members]

    def notes(self, member: str, match: Literal["stem", "exact"] = "stem") -> list[str]:
        """What the server says of a member: if it is unknown, that and its near spellings."""
        return self.client.notes(query=f'"{member}"', match=match)

    def written_phrases(self, pair: Words, limit: int) -> list[tuple[str, int]]:
        """A pair's commonest phrases as the text spells them, with their counts."""
        [listing] = self.client.phrases([pair], limit=limit, written=True)
        return [(row.get("written", row["text"]), row["count"]) for row in listing["phrases"]]

    def commonest(self, limit: int) -> dict[str, int]:
        """The head of the frequency list, in order."""
        [listing] = self.client.phrases(queries=["*"], limit=limit)
        return {phrase["text"]: phrase["count"] for phrase in listing["phrases"]}

    def similar(self, words: Sequence[str], limit: int) -> list[list[str]]:
        missing = sorted({w for w in words if self._similar.get(w, (0,))[0] < limit})
        for word, found in zip(missing, self.client.similar(missing, limit=limit), strict=True):
            self._similar[word] = limit, [_cased(neighbour, self.language) for neighbour in found]
        return [self._similar[word][1][:limit] for word in words]

    def spaces(self, members: Sequence[str]) -> dict[str, NDArray[np.float32]]:
        """For each space of the thesaurus, a row a member."""
        rows = self._vectors(members)
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def _fetch_vectors(self, members: list[str]) -> list[dict[str, NDArray[np.float32]]]:
        spaces = self.client.vectors(members)
        return [dict(zip(spaces, rows, strict=True)) for rows in zip(*spaces.values(), strict=True)]

    def vectors(self, members: Sequence[str]) -> NDArray[np.float32]:
        """A row a member, the spaces side by side: the sum of the vectors of its words."""
        words = sorted({word for member in members for word in member.split()})
        row = dict(zip(words, np.hstack(list(self.spaces(words).values())), strict=True))
        return np.array([sum(row[word] for word in member.split()) for member in members])

    def phrases(self, pairs: Sequence[Words], max_gap: int) -> list[NDArray[np.int64]]:
        """Every phrase of each pair's canonical form.

        A row is a phrase: its count, 1 if the second member comes first, and the numbers in
        `vocabulary` of the words between.
        """
        known = self._phrases[max_gap]
        keys = [canonical(words) for words in pairs]
        missing = sorted(set(keys) - known.keys())
        batches = [missing[i : i + _PAIRS_AT_ONCE] for i in range(0, len(missing), _PAIRS_AT_ONCE)]
        fetch = partial(self.client.phrases, min_gap=1, max_gap=max_gap)
        # The server works on one batch while the last is being decoded.
        pool = ThreadPoolExecutor(2)
        try:
            for batch, listings in zip(batches, pool.map(fetch, batches), strict=True):
                known.update(zip(batch, self._encode(listings, max_gap), strict=True))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return [known[key] for key in keys]

    def _encode(self, listings: list[Listing], max_gap: int) -> list[NDArray[np.int64]]:
        phrases = [phrase for listing in listings for phrase in listing["phrases"]]
        between = [phrase["between"] for phrase in phrases]
        table = np.zeros((len(phrases), 2 + max_gap), np.int64)
        table[:, 0] = [phrase["count"] for phrase in phrases]
        table[:, 1] = [phrase["order"] == "ba" for phrase in phrases]
        filled = np.arange(max_gap) < np.fromiter(map(len, between), np.int64)[:, None]
        numbers = map(self.vocabulary.__getitem__, chain.from_iterable(between))
        table[:, 2:][filled] = np.fromiter(numbers, np.int64)
        ends = np.cumsum([len(listing["phrases"]) for listing in listings]).tolist()
        return [table[start:end] for start, end in zip([0, *ends], ends, strict=False)]
