"""How each item of a batch is best found in one shard. Its cost follows its own rarest words."""

from indexer.compiled import I64, U16, U32, as_int, inner_kernel
from indexer.shard.adjacency import HINT_BITS, Adjacency, count_adjacent, hint_of
from indexer.shard.lemmas import Lemmas, narrow_terms
from indexer.shard.vocabulary import HIGH, LOW, STEM, Vocabulary, find_terms
from indexer.text.prefetch import prefetch
from indexer.text.strings import Strings, home_slot
from searchd.query.walk.batch import ANY_WORD, Member, Walks
from searchd.query.walk.sifting import UNITS_AHEAD, Hint
from searchd.query.walk.views import FILTERED, Arrays

# A term's further columns: where its postings start and stop, whether it has all the forms of its
# stem, and how many items it leads.
FIRST_UNIT, LAST_UNIT, WHOLE, LED, _PLACE = range(STEM + 1, STEM + 6)
TERM_COLUMNS = _PLACE + 1

# The columns of a plan. `LEAD` and `WITNESS` are places in the batch's slots, and are equal
# where there is no witness. The witness's postings are read up to `AT`, at `POSITION`.
LEAD, WITNESS, AT, POSITION = range(4)
PLAN_COLUMNS = POSITION + 1

# What it costs to read the text at a posting, in postings that could be intersected instead: once
# for every item, and once for all the items of a lead, from memory or from the disk.
_PROBE = 2
_CACHE_MISS = 14
_PAGE_READ = 1024

_TERMS_AT_ONCE = 64  # Few enough that what was fetched for the first is still in the cache.
_UNITS_A_LINE = 32  # Of the cache.


@inner_kernel
def _look_up(words: Vocabulary, lemmas: Lemmas, gap_offsets: U32, walks: Walks, terms: I64) -> None:
    """Each step of a look-up misses the cache, so each is started for many terms at once."""
    slots = words.word_slots if walks.exact else words.stem_slots
    offsets = words.word_offsets if walks.exact else words.stem_offsets
    text = words.word_text if walks.exact else words.stem_text
    for first in range(0, len(terms), _TERMS_AT_ONCE):
        stop = min(first + _TERMS_AT_ONCE, len(terms))
        some = terms[first:stop]
        keys = Strings(walks.keys.data, walks.keys.starts[first:stop], walks.keys.ends[first:stop])
        for i in range(len(some)):
            some[i, LOW] = home_slot(slots, keys.data, keys.starts[i], keys.ends[i])
            prefetch(slots, some[i, LOW])
        for i in range(len(some)):
            likely = some[i, LOW] = max(as_int(slots[some[i, LOW]]) - 1, 0)
            prefetch(offsets, likely)
            if not walks.exact:
                prefetch(words.stem_first_word, likely)
                prefetch(gap_offsets, likely)
        for i in range(len(some)):
            prefetch(text, as_int(offsets[some[i, LOW]]))
        find_terms(words, keys, walks.exact, some)
        narrow_terms(words, lemmas, walks.lemmas, first, some)
        for i in range(len(some)):
            stem = some[i, STEM]
            some[i, LED] = 0
            some[i, FIRST_UNIT] = gap_offsets[stem]
            some[i, LAST_UNIT] = gap_offsets[stem + 1]
            forms = as_int(words.stem_first_word[stem + 1]) - as_int(words.stem_first_word[stem])
            some[i, WHOLE] = some[i, HIGH] - some[i, LOW] == forms


@inner_kernel
def units_of(terms: I64, term: int) -> int:
    return terms[term, LAST_UNIT] - terms[term, FIRST_UNIT]  # type: ignore[no-any-return]


@inner_kernel
def _rarest(terms: I64, slots: I64, start: int, stop: int, but: int) -> int:
    """Which of `slots[start:stop]` has the fewest postings; `but` if no other names a word."""
    best = but
    fewest = 1 << 62
    for i in range(start, stop):
        if i != but and slots[i] != ANY_WORD and units_of(terms, slots[i]) < fewest:
            best = i
            fewest = units_of(terms, slots[i])
    return best


@inner_kernel
def _stored_count(word_counts: U32, adjacency: Adjacency, terms: I64, phrase: I64) -> int:
    """The count of a phrase of one or two words if the shard holds it ready, or else -1."""
    if min(phrase[0], phrase[-1]) == ANY_WORD:
        return -1
    first = terms[phrase[0]]
    second = terms[phrase[-1]]
    if len(phrase) == 1:
        total = 0
        for word in range(first[LOW], first[HIGH]):
            total += as_int(word_counts[word])
        return total
    return count_adjacent(adjacency, (first[LOW], first[HIGH]), (second[LOW], second[HIGH]))


@inner_kernel
def make_plans(
    shard: Arrays, walks: Walks, terms: I64, plans: I64, queue: I64, counts: I64, listing: bool
) -> int:
    """Put the items that need a walk in `queue`, those of one lead together. Returns how many.

    Unless the passages themselves are wanted, a count that the shard stores goes to `counts`.
    """
    if not len(shard.edges):
        return 0
    _look_up(shard.vocabulary, shard.lemmas, shard.postings.gap_offsets, walks, terms)
    narrowed = listing or shard.facts[FILTERED] > 0 or len(walks.forms.starts) > 0
    longest_stored = 0 if narrowed else 1 if walks.within_sentence else 2
    for item in range(len(plans)):
        first = walks.bounds[2 * item]
        middle = walks.bounds[2 * item + 1]
        slots = walks.slots[first : walks.bounds[2 * item + 2]]
        split = middle - first
        lead = _rarest(terms, slots, as_int(0), len(slots), as_int(-1))
        plans[item, LEAD] = -1
        if lead < 0 or not units_of(terms, slots[lead]):
            continue
        if split == len(slots) <= longest_stored:
            stored = _stored_count(shard.vocabulary.word_counts, shard.adjacency, terms, slots)
            if stored >= 0:
                counts[item, 0] += stored
                continue
        start, stop = (split, len(slots)) if lead < split < len(slots) else (0, split)
        witness = _rarest(terms, slots, start, stop, lead)
        plans[item, LEAD] = first + lead
        plans[item, WITNESS] = first + witness
        plans[item, AT] = terms[slots[witness], FIRST_UNIT]
        plans[item, POSITION] = 0
        terms[slots[lead], LED] += 1
    queued = 0
    for term in range(len(terms)):
        terms[term, _PLACE] = queued
        queued += terms[term, LED]
    for item in range(len(plans)):
        if plans[item, LEAD] >= 0:
            term = walks.slots[plans[item, LEAD]]
            queue[terms[term, _PLACE]] = item
            terms[term, _PLACE] += 1
    return queued


@inner_kernel
def hint_for(hinted: U32, slots: I64, terms: I64, own: Member, at: int) -> Hint:
    """The hints that fit the word in slot `at`. No bits, if it has no hints."""
    if not hinted[0] <= terms[slots[at], FIRST_UNIT] < hinted[1]:
        return Hint(as_int(0), as_int(0))
    before = slots[at - 1] if at > own.first else ANY_WORD
    after = slots[at + 1] if at + 1 < own.first + own.length else ANY_WORD
    mask = hint_of(-as_int(before != ANY_WORD), -as_int(after != ANY_WORD))
    return Hint(mask, hint_of(terms[max(before, 0), STEM], terms[max(after, 0), STEM]))


@inner_kernel
def should_probe(terms: I64, lead: int, witness: int, hinted: bool, on_disk: bool) -> bool:
    """Whether the text around the lead is cheaper to read than the witness's postings."""
    leads = units_of(terms, lead)
    miss = _PAGE_READ if on_disk else _CACHE_MISS
    sharing = as_int(terms[lead, LED])
    if hinted:  # Each item then reads the text at postings of its own, and at few.
        leads = 1 + (leads >> HINT_BITS)
        sharing = 1
    return leads * _PROBE + leads * miss // sharing < leads + units_of(terms, witness)


@inner_kernel
def prefetch_postings(gaps: U16, terms: I64, term: int) -> None:
    """Start on the first lines of a list. `decode` keeps ahead of the rest."""
    first = terms[term, FIRST_UNIT]
    for at in range(first, min(terms[term, LAST_UNIT], first + UNITS_AHEAD), _UNITS_A_LINE):
        prefetch(gaps, at)
