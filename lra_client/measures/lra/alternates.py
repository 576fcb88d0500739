"""Steps 1 and 2: near analogies of each pair."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from lra_client.data.language import Language
from lra_client.data.pairs import Pair, Words, normalise, tagged_members
from lra_client.measures.thesaurus import LONGEST_LIST, Thesaurus
from lra_client.remote.corpus import Corpus


def usual_synonyms(
    word: str, similar: Iterable[str], num_sim: int, language: Language
) -> list[str]:
    """The first usual words of a ranked list.

    Phrases are matched without suffixes, so a second form of a word would only repeat its row.
    """
    by_stem = {language.stem(word): word}
    for candidate in similar:
        if len(by_stem) > num_sim:
            break
        if language.is_usual(candidate):
            synonym = normalise(candidate)
            by_stem.setdefault(language.stem(synonym), synonym)
    return list(by_stem.values())[1:]


def find_alternates(
    pairs: Sequence[Pair], thesaurus: Thesaurus, num_sim: int, language: Language
) -> dict[Pair, list[Words]]:
    """Step 1: A':B and A:B' for the `num_sim` words most like A and like B, likeliest first."""
    synonyms: dict[tuple[str, str], list[str]] = {}
    wanting = sorted({member for pair in pairs for member in tagged_members(pair)})
    # A short list is enough for most words; only the others are asked about again.
    for limit in (min(2 * num_sim + 4, LONGEST_LIST), LONGEST_LIST):
        lists = dict(zip(wanting, thesaurus(wanting, limit), strict=True))
        synonyms |= {
            m: usual_synonyms(m[0], similar, num_sim, language) for m, similar in lists.items()
        }
        wanting = [m for m in wanting if len(synonyms[m]) < num_sim and len(lists[m]) == limit]

    alternates = {}
    for pair in pairs:
        first, second = tagged_members(pair)
        a, b = pair.words
        # The kept member settles ties, so that B:A gets the mirror image of A:B's list.
        ranked = [(rank, b, (word, b)) for rank, word in enumerate(synonyms[first])]
        ranked += [(rank, a, (a, word)) for rank, word in enumerate(synonyms[second])]
        alternates[pair] = [
            (x, y) for _, _, (x, y) in sorted(ranked) if language.stem(x) != language.stem(y)
        ]
    return alternates


def filter_alternates(
    alternates: Mapping[Pair, Sequence[Words]], corpus: Corpus, max_gap: int, num_filter: int
) -> dict[Pair, list[Words]]:
    """Step 2: each pair's versions: itself, then its `num_filter` most frequent alternates."""
    asked = [words for candidates in alternates.values() for words in candidates]
    counts = iter(corpus.counts(asked, 1, max_gap))
    versions = {}
    for pair, candidates in alternates.items():
        frequency = dict(zip(candidates, islice(counts, len(candidates)), strict=True))
        attested = [words for words in candidates if frequency[words]]
        attested.sort(key=frequency.__getitem__, reverse=True)
        versions[pair] = [pair.words, *attested[:num_filter]]
    return versions
