"""The operators of the region algebra (GCL) of Clarke, Cormack and Burkowski, as kernels.

A list is rows of (start, end), both inclusive. No interval of a list nests in another, so starts
and ends both ascend, and each operator is one merge. Each writes a list to `out` and returns
its length.
"""

import numpy as np

from indexer.compiled import I64, U32, Bytes, inner_kernel, tight_kernel
from indexer.shard.positions import Forward, starts_sentence, word_at
from indexer.shard.vocabulary import HIGH, LOW
from indexer.text.strings import Strings
from searchd.query.spelling import is_written
from searchd.query.syntax import Operator
from searchd.query.walk import ANY_WORD
from searchd.query.walk.views import Arrays, arrays_at

# The columns of a step. Steps come in postfix order, and `ARITY` lists leave the stack for each.
OPERATOR, ARITY, NUMBER, FIRST_SLOT, LAST_SLOT = range(5)

FIRST_PATTERN = -2
"""The slot of pattern 0; the next is -3, and so on."""


@inner_kernel
def _put(out: I64, n: int, start: int, end: int) -> int:
    out[n, 0] = start
    out[n, 1] = end
    return n + 1


@inner_kernel
def _phrase(words: U32, start: int, slots: I64, terms: I64, patterns: Bytes, out: I64) -> int:
    """The first slot that is not a wildcard finds candidates, and the others thin them."""
    n = 0
    fits = len(words) - len(slots) + 1
    scanned = False
    for i in range(len(slots)):
        slot = slots[i]
        if slot == ANY_WORD and (scanned or i + 1 < len(slots)):
            continue
        low, high = (terms[slot, LOW], terms[slot, HIGH]) if slot >= 0 else (0, 1 << 32)
        candidates = n if scanned else fits
        n = 0
        for k in range(candidates):
            at = out[k, 0] - start if scanned else k
            word = words[np.uint64(at + i)]
            if np.uint64(word - low) < np.uint64(high - low) and (
                slot > FIRST_PATTERN or patterns[FIRST_PATTERN - slot, word]
            ):
                n = _put(out, n, start + at, start + at + len(slots) - 1)
        scanned = True
    return n


@inner_kernel
def _keep_written(shard: Arrays, forms: Strings, slot: int, found: I64) -> int:
    """Keep the occurrences of a phrase that are written as the forms from `slot` on."""
    n = 0
    for k in range(len(found)):
        start = found[k, 0]
        end = found[k, 1]
        if is_written(
            shard.vocabulary, shard.forward, shard.spellings, forms, slot, end + 1 - start, start
        ):
            n = _put(found, n, start, end)
    return n


@inner_kernel
def _windows(start: int, stop: int, width: int, out: I64) -> int:
    """A window wider than the unit sticks out of it, so that it still contains what is there."""
    n = 0
    for first in range(start, max(stop - width, start) + 1):
        n = _put(out, n, first, first + width - 1)
    return n


@inner_kernel
def _sentence_stop(forward: Forward, start: int, stop: int) -> int:
    start += 1
    while start < stop and not starts_sentence(forward, start):
        start += 1
    return start


@inner_kernel
def _sentences(forward: Forward, start: int, stop: int, out: I64) -> int:
    n = 0
    while start < stop:
        following = _sentence_stop(forward, start, stop)
        n = _put(out, n, start, following - 1)
        start = following
    return n


@inner_kernel
def _followed_by(a: I64, b: I64, out: I64) -> int:
    """Each b with the last a that ends before it, unless an earlier b took that a."""
    n = 0
    i = 0
    for j in range(len(b)):
        taken = i
        while i < len(a) and a[i, 1] < b[j, 0]:
            i += 1
        if i > taken:
            n = _put(out, n, a[i - 1, 0], b[j, 1])
    return n


@inner_kernel
def _some_of(lists: I64, sizes: I64, needed: int, cursors: I64, out: I64) -> int:
    """At each end, go back to the `needed`-th latest start among the lists' finished intervals."""
    n = 0
    previous = 0
    for i in range(len(sizes)):
        cursors[i] = 0
    while True:
        end = 1 << 62
        for i in range(len(sizes)):
            if cursors[i] < sizes[i]:
                end = min(end, lists[i, cursors[i], 1])
        if end == 1 << 62:
            return n
        for i in range(len(sizes)):
            cursors[i] += cursors[i] < sizes[i] and lists[i, cursors[i], 1] == end
        start = previous
        for i in range(len(sizes)):
            if cursors[i] and lists[i, cursors[i] - 1, 0] > start:
                candidate = lists[i, cursors[i] - 1, 0]
                inside = 0
                for j in range(len(sizes)):
                    inside += cursors[j] > 0 and lists[j, cursors[j] - 1, 0] >= candidate
                start = candidate if inside >= needed else start
        if start > previous:
            n = _put(out, n, start, end)
            previous = start


@inner_kernel
def _inside(a: I64, b: I64, wanted: bool, out: I64) -> int:
    """Only the first b that ends no earlier than an a can contain it."""
    n = 0
    j = 0
    for i in range(len(a)):
        while j < len(b) and b[j, 1] < a[i, 1]:
            j += 1
        if (j < len(b) and b[j, 0] <= a[i, 0]) == wanted:
            n = _put(out, n, a[i, 0], a[i, 1])
    return n


@inner_kernel
def _containing(a: I64, b: I64, wanted: bool, out: I64) -> int:
    """Only the first b that starts no earlier than an a can lie inside it."""
    n = 0
    j = 0
    for i in range(len(a)):
        while j < len(b) and b[j, 0] < a[i, 0]:
            j += 1
        if (j < len(b) and b[j, 1] <= a[i, 1]) == wanted:
            n = _put(out, n, a[i, 0], a[i, 1])
    return n


@tight_kernel
def evaluate(
    addresses: I64,
    paragraphs: I64,
    within_sentence: bool,
    program: tuple[I64, I64, Strings, I64, Bytes],
    scratch: tuple[U32, I64, I64, I64],
    results: I64,
) -> int:
    """Run a query on each unit of `paragraphs`, rows of (start, stop). Returns the results' count.

    `addresses` are those of the shard's `View`.
    `program` is the steps, their slots and forms, the terms and the patterns' marks. `scratch` is
    room for the longest paragraph's words, a stack of lists that long, their sizes and cursors.
    """
    shard = arrays_at(addresses, 0)
    forward = shard.forward
    (steps, slots, forms, terms, patterns) = program
    words, stack, sizes, cursors = scratch
    found = 0
    out = stack[len(stack) - 1]
    for p in range(len(paragraphs)):
        start = paragraphs[p, 0]
        paragraph_stop = paragraphs[p, 1]
        while start < paragraph_stop:
            stop = paragraph_stop
            if within_sentence:
                stop = _sentence_stop(forward, start, stop)
            for position in range(start, stop):
                words[np.uint64(position - start)] = word_at(forward, position)
            top = 0
            for s in range(len(steps)):
                operator = steps[s, OPERATOR]
                number = steps[s, NUMBER]
                top -= steps[s, ARITY]
                a = stack[top][: sizes[top]]
                b = stack[top + 1][: sizes[top + 1]]
                if operator == Operator.PHRASE:
                    own = slots[steps[s, FIRST_SLOT] : steps[s, LAST_SLOT]]
                    n = _phrase(words[: stop - start], start, own, terms, patterns, out)
                    if len(forms.starts):
                        n = _keep_written(shard, forms, steps[s, FIRST_SLOT], out[:n])
                elif operator == Operator.WINDOW:
                    n = _windows(start, stop, number, out)
                elif operator == Operator.SENTENCE:
                    n = _sentences(forward, start, stop, out)
                elif operator == Operator.PARAGRAPH:
                    n = _put(out, 0, paragraphs[p, 0], paragraph_stop - 1)
                elif operator == Operator.FOLLOWED_BY:
                    n = _followed_by(a, b, out)
                elif operator == Operator.SOME_OF:
                    last = top + steps[s, ARITY]
                    n = _some_of(stack[top:last], sizes[top:last], number, cursors, out)
                elif operator in (Operator.INSIDE.value, Operator.NOT_INSIDE.value):
                    n = _inside(a, b, operator == Operator.INSIDE, out)
                else:
                    n = _containing(a, b, operator == Operator.CONTAINING, out)
                for i in range(n):
                    stack[top, i, 0] = out[i, 0]
                    stack[top, i, 1] = out[i, 1]
                sizes[top] = n
                top = top + 1
            for i in range(sizes[0]):
                if start <= stack[0, i, 0] and stack[0, i, 1] < stop:
                    found = _put(results, found, stack[0, i, 0], stack[0, i, 1])
            start = stop
    return found
