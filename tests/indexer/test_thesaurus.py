"""The thesaurus: each fast path beside its definition, and what it learns from made-up text."""

import math
import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.errors import IndexFault
from indexer.shard.arrayfile import ArrayFile, read_arrays, write_arrays
from indexer.text.model import MODEL
from indexer.thesaurus import Thesaurus, build_thesaurus, contexts, learn, lexicon, lookup, windows
from indexer.thesaurus.contexts import Recipe
from indexer.thesaurus.polarity import spelt_opposites
from indexer.thesaurus.sparse import SparseRows, project, singular_basis
from tests.indexes import build

KINDS = {
    "animal": ("cat dog horse goat sheep", ["the {} eats grass", "we feed two {}s daily"]),
    "tool": ("hammer chisel drill wrench", ["sharpen a {} carefully", "rusty {}s break"]),
    "drink": ("tea coffee milk juice", ["pour some {} please", "hot {} in cups"]),
}
FIXTURE = Path(__file__).with_name("thesaurus-1.bin")


def toy_texts():
    rng = random.Random(0)
    lines = [
        rng.choice(frames).format(word)
        for words, frames in KINDS.values()
        for word in words.split() * 8
    ]
    rng.shuffle(lines)
    return ["\n".join(lines[start::12]) for start in range(12)]


def random_texts(seed):
    rng = random.Random(seed)
    words = ["the", "and", "or", "a", "run", "runs", "cat", "cats", "x", "y", "z"]
    weights = range(len(words), 0, -1)
    return [" ".join(rng.choices(words, weights, k=rng.randint(1, 25))) for _ in range(25)]


def learnt(folder, texts, shard_words=10**7):
    build_thesaurus(build(folder / "index", texts, shard_words).index.shards, folder / "t", print)
    return folder / "t"


@pytest.fixture(scope="module")
def toy_file(tmp_path_factory):
    return learnt(tmp_path_factory.mktemp("toy"), toy_texts())


@pytest.fixture
def toy(toy_file):
    return Thesaurus(toy_file)


def plain_windows(texts, form, most):
    """The words before and after evenly spaced occurrences, nearest first; "" ends a paragraph."""
    found = [
        ([*words[:at][::-1], ""], [*words[at + 1 :], ""])
        for words in map(MODEL.split_words, texts)
        for at, word in enumerate(words)
        if word == form
    ]
    n = len(found)
    quota = min(len(found), most)
    return [one for i, one in enumerate(found) if (i + 1) * quota // n > i * quota // n]


@pytest.mark.parametrize("seed", range(3))
def test_windows_are_those_of_evenly_spaced_occurrences(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "MOST_WINDOWS_A_FORM", 20)
    monkeypatch.setattr(windows, "_CHUNK", 13)
    texts = random_texts(seed)
    known = lexicon.read_lexicon(build(tmp_path, texts, 100).index.shards)
    assert len(known.shards) > 1
    assert Counter(" ".join(texts).split()) == dict(zip(known.forms, known.counts, strict=True))
    code = dict(zip(known.forms, windows.form_codes(known), strict=True)) | {"": windows.EDGE}
    expected = [
        [[code[word] for word in (side + [""] * 8)[:8]] for side in window]
        for form in known.forms[1:-1]
        for window in plain_windows(texts, form, 20)
    ]
    assert windows.gather_windows(known, 1, len(known.forms) - 1).tolist() == expected


def plain_tally(texts, form, recipe, known):
    """How much of each context a form has, by (place, word or stem number)."""
    stems = dict(zip(known.forms, known.stems.tolist(), strict=True))
    tally = Counter()
    for window in plain_windows(texts, form, math.inf):
        for side, words in enumerate(window):
            for distance, (word, weight) in enumerate(zip(words, recipe.weights, strict=False)):
                if recipe.positional:
                    tally[side * len(recipe.weights) + distance, word] += weight
                elif word:
                    tally[0, stems[word]] += weight
            words = words[words[0] in ("a", "the") :]
            if recipe.conjuncts and words[0] in ("and", "or"):
                conjunct = words[2] if words[1] in ("a", "the") else words[1]
                tally.update([(0, stems[conjunct])] if conjunct else [])
    return tally


@pytest.mark.parametrize("most", [3, 100])
@pytest.mark.parametrize(
    "recipe",
    [
        Recipe((1, 0.5), positional=True, threshold=-0.5),
        Recipe((1, 0.75, 0.5), threshold=0.1),
        Recipe(conjuncts=True, gain=2.0),
    ],
)
def test_contexts_weigh_their_mutual_information(recipe, most, tmp_path, monkeypatch):
    monkeypatch.setattr(contexts, "MOST_CONTEXTS_A_ROW", most)
    texts = random_texts(7)
    known = lexicon.read_lexicon(build(tmp_path, texts).index.shards)
    counts = Counter()
    column = {"": 0}
    for form, count, stem, rank in zip(
        known.forms, known.counts, known.stems, known.ranks, strict=True
    ):
        key = form if recipe.positional else stem
        counts[key] += count
        column[key] = rank + 1 if recipe.positional else stem
    counts.update({"": len(texts)} if recipe.positional else {})
    everything = counts.total() * (4 if recipe.positional else 1)

    starts, columns, values = contexts.weigh_contexts(
        windows.gather_windows(known, 0, len(known.forms)),
        windows.window_starts(known.counts),
        contexts.tabulate(recipe, known),
    )
    assert len(values) > 10
    for row, form in enumerate(known.forms):
        tally = plain_tally(texts, form, recipe, known)
        cells = []
        for (place, key), n in tally.items():
            excess = math.log(n / tally.total() / (counts[key] / everything)) - recipe.threshold
            cells.append((n * excess, place * len(counts) + column[key], recipe.gain * excess))
        least = max(0, sorted([0] * most + [0] + [cell[0] for cell in cells])[-most - 1])
        own = slice(starts[row], starts[row + 1])
        assert dict(zip(columns[own], values[own], strict=True)) == pytest.approx(
            {at: value for evidence, at, value in cells if evidence > least}, abs=1e-4
        )


def sparse(dense):
    starts = np.cumsum([0, *np.count_nonzero(dense, axis=1)])
    return SparseRows(starts, dense.nonzero()[1].astype(np.uint16), dense[dense != 0])


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 80))
def test_products_and_singular_vectors_agree_with_dense_algebra(seed, rank):
    rng = np.random.default_rng(seed)
    distinct = rng.random((rank, 300), np.float32) * (rng.random((rank, 300)) < 0.1)
    dense = distinct[rng.permutation(np.arange(150) % rank)]
    blocks = [[sparse(part) for part in np.hsplit(rows, [120])] for rows in np.vsplit(dense, [40])]
    parts, values = singular_basis(blocks, [120, 180], 100)
    assert values == pytest.approx(np.linalg.svd(dense, compute_uv=False)[:rank], rel=1e-3)
    projected = np.vstack([project(pieces, parts) for pieces in blocks])
    np.testing.assert_allclose(projected, dense @ np.vstack(parts), atol=1e-4)
    np.testing.assert_allclose(projected @ np.vstack(parts).T, dense, atol=1e-2)


def test_neighbours_are_words_of_the_same_kind(toy):
    for words, _ in KINDS.values():
        kind = words.split()
        for word, near in zip(kind, toy.similar(kind, len(kind) - 1), strict=True):
            assert set(MODEL.stems([one.word for one in near])) == set(
                MODEL.stems([other for other in kind if other != word])
            )


@pytest.mark.parametrize("limit", [0, 1, 5, 200])
def test_neighbours_are_the_best_cosines_of_other_stems(toy, limit, monkeypatch):
    monkeypatch.setattr(lookup, "_SAMPLE_STRIDE", 3)
    forms = sorted(set(MODEL.split_words(" ".join(toy_texts()))))
    stem = dict(zip(forms, MODEL.stems(forms), strict=True))
    vectors = toy.vectors(forms)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    found = toy.similar(forms, limit)
    for form, cosines, near in zip(forms, vectors @ vectors.T, found, strict=True):
        best = {stem[f]: cosine for cosine, f in sorted(zip(cosines, forms, strict=True))}
        del best[stem[form]]
        scores = [one.score for one in near] + [0] * len(best)
        expected = np.maximum(sorted(best.values(), reverse=True)[:limit], 0)
        assert scores[: len(expected)] == pytest.approx(expected, abs=2e-3)
        assert [best[stem[one.word]] for one in near] == pytest.approx(
            scores[: len(near)], abs=2e-3
        )
        assert len({stem[one.word] for one in near}) == len(near) <= limit
    monkeypatch.setattr(lookup, "_WORDS_A_PRODUCT", 1)
    assert toy.similar(forms, limit) == found


def test_members_are_normalised_stemmed_and_averaged(toy):
    members = ["drill", "DRILL!", "drills", "drilling", "cat_tea", "cat qq", "qq", ""]
    drill, shouted, drills, unseen, both, *unknown = toy.vectors(members)
    assert np.array_equal(drill, shouted)
    assert not np.array_equal(drill, drills)
    assert unseen.tolist() in (drill.tolist(), drills.tolist())
    assert not np.any(unknown)
    cat, tea, hammer = toy.vectors(["cat", "tea", "hammer"]) @ both
    assert min(cat, tea) > hammer
    assert toy.similar(members[-3:], 5) == [[], [], []]
    assert not {"cat", "cats", "tea"} & {one.word for one in toy.similar(["cat tea"], 200)[0]}


def named_texts():
    """Drill is a tool and a person, Paris nearly always a person, and Cat only opens sentences."""
    rng = random.Random(0)
    frames = ["yesterday {} signed it", "ask {} about wages"]
    people = [rng.choice(frames).format(name) for name in ["Drill", "Émile", "Ann", "Paris"] * 8]
    return [*toy_texts() * 3, *people, "ask paris about wages", *["Cat eats grass"] * 9]


def test_names_are_told_from_words(tmp_path):
    path = learnt(tmp_path / "whole", named_texts())
    thesaurus = Thesaurus(path)
    tool, person, paris = thesaurus.similar(["drill", "Drill", "paris"], 3)
    assert set(MODEL.stems([one.word for one in tool])) == {"hammer", "chisel", "wrench"}
    assert {one.word for one in person} == {"émile", "ann", "paris"}
    assert {one.word for one in paris} == {"émile", "ann", "drill"}
    assert [one.name for one in tool + person + paris] == [False] * 3 + [True] * 6
    assert np.array_equal(*thesaurus.vectors(["paris", "Paris"]))
    assert np.array_equal(*thesaurus.vectors(["cat", "Cat"]))
    for near in (
        *thesaurus.similar(["ann"], 200),
        *thesaurus.nearest_sums([(["Ann", "hammer"], [])], 200),
    ):
        assert [one.word for one in near].count("drill") == 1
    assert "drill" not in {one.word for one in thesaurus.similar(["Drill"], 200)[0]}
    assert learnt(tmp_path / "cut", named_texts(), 60).read_bytes() == path.read_bytes()


def test_an_index_of_format_1_has_a_thesaurus_of_version_1(tmp_path):
    shards = build(tmp_path / "index", named_texts(), version=1).index.shards
    build_thesaurus(shards, tmp_path / "t", print)
    assert read_arrays(tmp_path / "t", 1).version == 1
    assert np.array_equal(*Thesaurus(tmp_path / "t").vectors(["drill", "Drill"]))


def test_the_file_depends_on_neither_shards_nor_threads(toy_file, tmp_path, monkeypatch):
    monkeypatch.setattr(learn, "_MOST_THREADS", 1)
    assert learnt(tmp_path, toy_texts(), 60).read_bytes() == toy_file.read_bytes()


def test_a_corpus_past_every_budget_still_gives_neighbours(tmp_path, monkeypatch):
    monkeypatch.setattr(lexicon, "MOST_WORDS_READ", 1000)
    monkeypatch.setattr(lexicon, "_FORMS_RANGE", (36, 36))
    monkeypatch.setattr(learn, "BASIS_ROWS", 20)
    monkeypatch.setattr(learn, "WINDOWS_A_PASS", 50)
    texts = [text.replace("\n", f" own{n}\n", 1) for n, text in enumerate(toy_texts() * 6)]
    thesaurus = Thesaurus(learnt(tmp_path, texts, 100))
    assert thesaurus.vectors(sorted(set(" ".join(texts).split()))).any(axis=1).sum() < 45
    assert max(thesaurus.spaces.values()) <= 20
    [[nearest]] = thesaurus.similar(["tea"], 1)
    assert nearest.word in KINDS["drink"][0].split()


@pytest.mark.parametrize("texts", [["one"], ["one one one"], ["one\ntwo"], ["!", "one and two"]])
def test_a_corpus_of_next_to_nothing(texts, tmp_path):
    thesaurus = Thesaurus(learnt(tmp_path, texts))
    vectors = thesaurus.vectors(["one", "three", "one two"])
    assert vectors.shape == (3, sum(thesaurus.spaces.values()))
    assert np.isfinite(vectors).all()
    assert {one.word for one in thesaurus.similar(["one"], 5)[0]} <= {"two", "and"}


def test_an_index_without_words_has_an_empty_thesaurus(tmp_path):
    build_thesaurus([], tmp_path / "t", print)
    assert Thesaurus(tmp_path / "t").similar(["one"], 5) == [[]]


def test_spelt_opposites():
    forms = ["kind", "unkind", "useful", "useless", "to", "into", "uncle", "legal", "illegal"]
    assert spelt_opposites(forms, MODEL.language) == [(0, 1), (2, 3), (7, 8)]


def polar_texts(count):
    """Each topic has a good and a bad word; in all but the last, the bad one is spelt un-."""
    rng = random.Random(0)
    pairs = [(f"word{n}", f"unword{n}") for n in range(count)] + [("nice", "nasty")]
    return [
        f"{rng.choice(moods)} topic{n} {word} theme{n} {rng.choice(moods)}"
        for n, pair in enumerate(pairs)
        for word, moods in zip(pair, [["love", "joy"], ["hate", "pain"]], strict=True)
        for _ in range(4)
    ]


def test_polarity_carries_over_from_spelt_opposites(tmp_path):
    thesaurus = Thesaurus(learnt(tmp_path, polar_texts(40)))
    words = ["nice", "nasty", "word0", "unword0"]
    nice, nasty, good, bad = thesaurus.vectors(words)[:, -thesaurus.spaces["polarity"] :]
    assert max(nice @ nasty, nice @ bad) < -0.1 < 0.1 < min(nice @ good, nasty @ bad)


def test_version_1_still_opens():
    """The fixture is never to be written again: it stands for the indexes that users have."""
    thesaurus = Thesaurus(FIXTURE)
    assert list(thesaurus.spaces) == ["function", "kind", "domain", "polarity"]
    assert {one.word for one in thesaurus.similar(["Tea"], 3)[0]} == {"coffee", "milk", "juice"}


def test_a_newer_version_is_refused(tmp_path):
    write_arrays(tmp_path / "t", ArrayFile(3, {}, {}))
    with pytest.raises(IndexFault, match="Upgrade"):
        Thesaurus(tmp_path / "t")
