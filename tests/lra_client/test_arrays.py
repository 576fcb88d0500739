"""The vectorised steps beside plain readings of them."""

from collections import Counter, defaultdict
from itertools import product

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from lra_client.measures.lra.patterns import (
    Phrases,
    _keys,
    find_patterns,
    generate_matrix,
    map_patterns_to_columns,
)
from lra_client.measures.lra.space import apply_svd, calculate_entropy

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
VOCABULARY = {"": 0, "the": 1, "of": 2, "x": 3, "a": 4}
listings = st.lists(
    st.tuples(
        st.integers(0, 4),
        st.integers(1, 9),
        st.booleans(),
        st.lists(st.sampled_from(list(VOCABULARY)[1:]), min_size=1, max_size=4),
    ),
    max_size=25,
)


@quick
@given(listings, st.integers(1, 30), st.booleans())
def test_patterns_and_their_counts(listing, num_patterns, symmetry):
    cells = Counter()
    having = defaultdict(set)
    for pair, count, backward, words in listing:
        for middle in map(" ".join, product(*[(word, "*") for word in words])):
            pattern = f"Y {middle} X" if backward else f"X {middle} Y"
            cells[pair, pattern] += count
            cells[pair + 5, f"{pattern[-1]} {middle} {pattern[0]}"] += count
            having[f"X {middle} Y" if symmetry else pattern].add(pair)
    ranked = sorted(having, key=lambda pattern: (-len(having[pattern]), pattern))

    rows = [[*one[:3], *(VOCABULARY[w] for w in (one[3] + [""] * 3)[:4])] for one in listing]
    table = np.array(rows, np.int64).reshape(-1, 7)
    phrases = Phrases([("a", "b")] * 5, *table.T[:3], table[:, 3:], VOCABULARY)
    patterns = find_patterns(phrases, num_patterns, symmetry)
    assert patterns == ranked[: num_patterns * (1 if symmetry else 2)]
    columns = map_patterns_to_columns([*patterns, "X unseen Y"], symmetry)
    expected = [[cells[row, column] for column in columns] for row in range(10 if symmetry else 5)]
    assert generate_matrix(phrases, columns, symmetry).toarray().tolist() == expected


@quick
@given(st.lists(st.tuples(*[st.sampled_from([0, 1, 2**31, 2**40])] * 5), min_size=1, max_size=20))
def test_row_keys_keep_order_when_packing_would_overflow(rows):
    keys = _keys(np.array(rows)).tolist()
    for (x, p), (y, q) in product(zip(rows, keys, strict=True), repeat=2):
        assert (x < y, x == y) == (p < q, p == q)


def test_entropy_weights_come_from_raw_counts_and_ignore_empty_rows():
    counts = csr_array(np.array([[5, 7, 1], [5, 0, 3], [0, 0, 0]], float))
    entropy = -(0.25 * np.log2(0.25) + 0.75 * np.log2(0.75))
    assert calculate_entropy(counts, symmetry=False) == pytest.approx([0, 1, 1 - entropy])


def halves(seed, rows, columns, distinct):
    """Sparse, with common and rare columns as patterns are; `distinct` bounds the rank."""
    random = np.random.default_rng(seed)
    density = 0.6 / (1 + np.arange(columns)) ** 0.7
    shape = 2, distinct, columns
    cells = random.random(shape) * (random.random(shape) < density)
    return cells[:, np.arange(rows) % distinct]


@pytest.mark.parametrize("symmetry", [True, False])
@pytest.mark.parametrize(
    ("rows", "columns", "distinct", "k"),
    [(420, 380, 420, 40), (360, 450, 360, 1), (400, 350, 9, 30), (20, 60, 20, 300), (60, 9, 60, 5)],
)
def test_the_fast_svd_agrees_with_the_exact_one(rows, columns, distinct, k, symmetry):
    forward, backward = halves(rows, rows, columns, distinct)
    matrix = np.block([[forward, backward], [backward, forward]][: 1 + symmetry])
    u, values, _ = scipy.linalg.svd(matrix, full_matrices=False)
    kept = min(k, np.linalg.matrix_rank(matrix))
    exact = u[:, :kept] * values[:kept]

    basis = apply_svd(csr_array(matrix), k, symmetry)
    fast = matrix @ basis
    assert np.linalg.norm(fast, axis=0) == pytest.approx(values[:kept], rel=1e-6)
    np.testing.assert_allclose(fast @ fast.T, exact @ exact.T, atol=1e-4)
    assert np.array_equal(basis, apply_svd(csr_array(matrix), k, symmetry))


def test_the_svd_finds_values_that_repeat():
    diagonal = np.repeat([5.0, 4.0, 3.0, 1.0], [30, 20, 50, 500])
    basis = apply_svd(csr_array(np.diag(diagonal)), 50, symmetry=False)
    assert np.linalg.norm(diagonal[:, None] * basis, axis=0) == pytest.approx(diagonal[:50])


@pytest.mark.parametrize("shape", [(0, 0), (4, 0), (4, 6)])
def test_an_empty_matrix_has_no_dimensions(shape):
    assert apply_svd(csr_array(shape), 300, symmetry=True).shape == (shape[1], 0)
