"""What a query word stands for under `match=lemma` or `accents=ignore`.

A kernel takes a word to be one range of ids within one stem. "go" as a lemma is three such ranges,
and "cafe" without accents is two. Each is a *variant*, and is found here for the whole index.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, filterfalse
from operator import attrgetter
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from indexer.folder.index import Index
from indexer.shard.multimap import Multimap
from indexer.shard.reader import Shard
from indexer.text.language.accents import without_accents
from indexer.text.language.table import ENGLISH
from indexer.text.strings import Strings
from searchd.errors import Refusal
from searchd.query.formats import require_format

Match = Literal["stem", "lemma", "exact", "written"]
Accents = Literal["keep", "ignore"]

_WORDS_KEPT = 100_000
_LONGEST_KEPT = 100


class Variant(NamedTuple):
    """A word or a stem. With a `lemma`, only those forms of the stem that have it."""

    key: str
    lemma: str = ""


Variants = tuple[Variant, ...]

_known: WeakKeyDictionary[Index, dict[tuple[Match, Accents], dict[str, Variants]]]
_known = WeakKeyDictionary()


def has_variants(match: Match, accents: Accents) -> bool:
    return match == "lemma" or accents == "ignore"


def require_variants(index: Index, match: Match, accents: Accents) -> None:
    if accents == "ignore":
        require_format(index.manifest, 3, "`accents=ignore`")
    if match == "lemma":
        require_format(index.manifest, 3, "`match=lemma`")
        if not index.manifest.lemmatiser:
            raise Refusal(
                f"`match=lemma` needs a dictionary, and this index has none for "
                f"{index.model.language.name}. Use match=stem or match=exact."
            )


def variants_of(
    words: Sequence[str], match: Match, accents: Accents, index: Index
) -> list[Variants]:
    """At least one for each normalised word. Two variants are equal, or share no word."""
    kept = _known.setdefault(index, {})
    known = kept.setdefault((match, accents), {})
    if new := [*filterfalse(known.__contains__, words)]:
        known.update(zip(new, _find_variants(new, match, accents, index), strict=True))
    if len(known) > _WORDS_KEPT or max(map(len, new), default=0) > _LONGEST_KEPT:
        kept[match, accents] = {}  # It is not cleared, since another thread may be reading it.
    return [*map(known.__getitem__, words)]


def _find_variants(
    words: list[str], match: Match, accents: Accents, index: Index
) -> list[Variants]:
    derive = {"stem": index.stems, "lemma": index.lemmas}.get(match, list)
    if accents == "ignore":
        classes = _ignoring_accents(words, derive, index)
    else:
        classes = [{name} for name in derive(words)]
    if match != "lemma":
        return [tuple(map(Variant, sorted(names))) for names in classes]
    classes = _with_homographs(words, classes, index)
    lemmas = [*{*chain.from_iterable(classes)}]
    stems = _gathered(lemmas, attrgetter("lemma_stems"), index)
    for lemma, own in zip(lemmas, index.stems(lemmas), strict=True):
        stems[lemma].add(own)
    return [
        tuple(sorted(Variant(stem, lemma) for lemma in names for stem in stems[lemma]))
        for names in classes
    ]


def _with_homographs(words: list[str], classes: list[set[str]], index: Index) -> list[set[str]]:
    """Adds to each word's lemmas what is lost because the dictionary gives a word only one.

    "building" is filed under "build", and is also the lemma of "buildings". "haus" is filed under
    "hausen", where "häuser" must look for it. English is spared that second step, which finds
    little there but "find" for "founded".
    """
    lemmas = set() if index.model.language.code == ENGLISH else {*chain.from_iterable(classes)}
    held = [*lemmas.difference(index.lacking([*lemmas]))]
    filed_under = dict(zip(held, index.lemmas(held), strict=True))
    return [
        {word, *own, *(filed_under.get(lemma, lemma) for lemma in own)}
        for word, own in zip(words, classes, strict=True)
    ]


def _ignoring_accents(
    words: list[str], derive: Callable[[Sequence[str]], list[str]], index: Index
) -> list[set[str]]:
    """The stems, lemmas or words that each word stands for, by `derive`.

    They are those of its spellings in the index, and those which differ only in accents from that
    of its bare letters. So "cafe" finds "cafés" even if the index lacks "café".
    """
    bare = [*map(without_accents, words)]
    spellings = accented_forms(bare, index)
    candidates = {*chain(*spellings.values())}
    held = candidates.difference(index.lacking([*candidates]))
    asked = [*{*words, *bare, *held}]
    derived = dict(zip(asked, derive(asked), strict=True))
    roots = [without_accents(derived[letters]) for letters in bare]
    alike = accented_forms(roots, index)
    return [
        {root, *alike[root], *map(derived.__getitem__, (word, *spellings[letters] & held))}
        for word, letters, root in zip(words, bare, roots, strict=True)
    ]


def accented_forms(bare: Iterable[str], index: Index) -> dict[str, set[str]]:
    """For strings without accents, the words, spellings, stems and lemmas that add some."""
    return _gathered([*{*bare}], attrgetter("accented"), index)


def _gathered(
    keys: list[str], table_of: Callable[[Shard], Multimap], index: Index
) -> dict[str, set[str]]:
    """Each key's values in all shards."""
    values: dict[str, set[str]] = {key: set() for key in keys}
    packed = Strings.of(keys)
    for shard in index.shards:
        for place, own in table_of(shard).look_up(packed):
            values[keys[place]].update(own)
    return values
