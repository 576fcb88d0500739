"""LRA written straight from the paper, over raw text, with no thought for speed."""

import math
import re
from collections import Counter, defaultdict
from functools import cache
from itertools import product

import numpy as np
import scipy.linalg
import Stemmer

from tests.lra_client import toy

stem = cache(Stemmer.Stemmer("english").stemWord)
WORDS = [re.findall(r"[a-z0-9]+", line.lower()) for line in toy.LINES]


@cache
def passages(min_gap, max_gap):
    """For two stems in order, the words between them at each place where they meet."""
    found = defaultdict(list)
    for words in WORDS:
        for i, j in product(range(len(words)), repeat=2):
            if min_gap <= j - i - 1 <= max_gap:
                found[stem(words[i]), stem(words[j])].append(words[i + 1 : j])
    return dict(found)


def between(a, b, max_gap, min_gap=1):
    return passages(min_gap, max_gap).get((stem(a), stem(b)), [])


def frequency(a, b, max_gap, min_gap=1):
    return sum(len(between(x, y, max_gap, min_gap)) for x, y in [(a, b), (b, a)])


def versions(pair, settings):
    a, b = pair
    if not settings.synonyms:
        return [pair]
    usual = {
        w: [s for s in toy.SYNONYMS.get(w, []) if len(s) > 3][: settings.num_sim] for w in pair
    }
    ranked = [(rank, b, (s, b)) for rank, s in enumerate(usual[a])]
    ranked += [(rank, a, (a, s)) for rank, s in enumerate(usual[b])]
    counted = sorted((-frequency(*one[2], settings.max_gap), *one) for one in ranked)
    return [pair, *[one[3] for one in counted if one[0]][: settings.num_filter]]


@cache
def pattern_counts(pair, max_gap):
    counts = Counter()
    for (x, y), (first, last) in [(pair, "XY"), (pair[::-1], "YX")]:
        for words in between(x, y, max_gap):
            for middle in product(*[(word, "*") for word in words]):
                counts[f"{first} {' '.join(middle)} {last}"] += 1
    return counts


def lra(pairs, settings):
    """The similarity of any two of the pairs, as a function."""
    of = {pair: versions(pair, settings) for pair in pairs}
    rows = {version for found in of.values() for version in found}
    if settings.symmetry:
        rows |= {row[::-1] for row in rows}
    counts = {row: pattern_counts(row, settings.max_gap) for row in sorted(rows)}
    counts = {row: found for row, found in counts.items() if found}
    having = Counter()
    for row, found in counts.items():
        if not settings.symmetry:
            having.update(set(found))
        elif row[0] <= row[1]:
            having.update({f"X{pattern[1:-1]}Y" for pattern in found})
    places = settings.num_patterns * (1 if settings.symmetry else 2)
    columns = sorted(having, key=lambda pattern: (-having[pattern], pattern))[:places]
    if settings.symmetry:
        columns += [f"Y{pattern[1:-1]}X" for pattern in columns]
    matrix = np.array([[found[column] for column in columns] for found in counts.values()], float)
    m = sum(row.any() for row in matrix)
    for column in matrix.T:
        entropy = -sum(p * math.log(p) for p in column[column > 0] / column.sum())
        column[:] = (1 - entropy / math.log(m)) * np.log(column + 1)
    if settings.svd:
        u, s, vt = scipy.linalg.svd(matrix, full_matrices=False)
        matrix = (u * s)[:, : settings.k] @ vt[: settings.k]
    if settings.top_n:
        for row in matrix:
            row[row < sorted(row)[-settings.top_n] - 1e-12] = 0
    lengths = np.linalg.norm(matrix, axis=1)
    vectors = {r: v / n for r, v, n in zip(counts, matrix, lengths, strict=True) if n > 1e-9}

    def cosine(x, y):
        return round(vectors[x] @ vectors[y], 6) if x in vectors and y in vectors else None

    def similarity(left, right):
        original = cosine(left, right) or 0
        every = [c for x in of[left] for y in of[right] if (c := cosine(x, y)) is not None]
        counted = {
            "better": [c for c in every if c >= original],
            "all": every,
            "original": [original],
            "highest": sorted(every)[-1:],
        }[settings.combine]
        return sum(counted) / len(counted) if counted else 0

    return similarity
