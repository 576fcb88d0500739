"""Fit the built-in tagger on a treebank and on the teacher's sentences, and write its weights.

With --hold-out, neither it nor its teacher learns from the treebank's held-out documents, and it is
scored on their raw text.
"""

import argparse
import json
import random
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch

from corpus_tools.tokens import UNIVERSAL_TAGS
from fitting.tagger.scoring import score
from fitting.tagger.treebank import read_treebank
from indexer.tagging.network import (
    LARGEST,
    LARGEST_HIDDEN,
    REACH,
    Network,
    feature_rows,
)

_CREDIT = (
    "Fitted on UD English EWT (Silveira et al. 2014, and its contributors), and on text that a "
    "probe on RoBERTa tagged. CC BY-SA 4.0. See indexer/tagging/LICENSE."
)

# The sizes are set by the time and the bytes that the tagger may take. The rest are usual values.
_TABLE_ROWS = 1 << 17
_WIDTH = 16
_UNITS = 80
_EPOCHS = 6
_BATCH_TOKENS = 1024
_RATE = 4e-3
_TABLE_RATE = 0.12
_DROPOUT = 0.1
_TREEBANK_TIMES = 4
"""How often the treebank is gone through for each pass over the teacher's sentences."""

# So that it does not lean on knowing a word, on capitals or on a full stop, which the web omits.
_UNKNOWN = 0.15
_COMMON_COUNT = 200
_LOWER_CASE = 0.12
_UPPER_CASE = 0.015
_NO_STOP = 0.15
_WHOLE_WORD_FEATURES = 3

_LARGEST_ENTRY = 4.0
_NO_TAG = -100


class Tagged(NamedTuple):
    words: list[str]
    tags: list[str]


class Student(torch.nn.Module):  # type: ignore[misc]
    """`Network` in real numbers."""

    def __init__(self) -> None:
        super().__init__()
        self.table = torch.nn.EmbeddingBag(_TABLE_ROWS, _WIDTH, mode="sum", sparse=True)
        torch.nn.init.normal_(self.table.weight, std=0.003)
        self.hidden = torch.nn.Linear((2 * REACH + 1) * _WIDTH, _UNITS)
        self.scores = torch.nn.Linear(_UNITS, 3 * len(UNIVERSAL_TAGS), bias=False)
        self.score_bias = torch.nn.Parameter(torch.zeros(len(UNIVERSAL_TAGS)))

    def activations(self, rows: Any, inside: Any) -> Any:
        """`inside` is false between paragraphs, as it must be at both ends."""
        vectors = self.table(rows).clamp(-_LARGEST_ENTRY, _LARGEST_ENTRY)
        vectors = torch.nn.functional.dropout(vectors, _DROPOUT, self.training)
        places = [torch.arange(len(rows))]
        for _ in range(REACH):
            places.insert(0, places[0] - inside[places[0]].long())
            places.append(places[-1] + inside[places[-1]].long())
        windows = torch.cat([vectors.index_select(0, own) for own in places], 1)
        return self.hidden(windows).relu() * inside[:, None]

    def forward(self, rows: Any, inside: Any) -> Any:
        hidden = torch.nn.functional.dropout(self.activations(rows, inside), _DROPOUT)
        after, own, before = self.scores(hidden).chunk(3, 1)
        return after[:-2] + own[1:-1] + before[2:] + self.score_bias

    def rounded(self, largest_activation: float) -> Network:
        def whole(values: Any, scale: float, kind: type) -> Any:
            most = LARGEST if kind is np.int8 else 1 << 21
            return (values * scale).round().clamp(-most, most).contiguous().numpy().astype(kind)

        entry_scale = LARGEST / _LARGEST_ENTRY
        hidden_scale = LARGEST / float(self.hidden.weight.abs().max())
        sum_scale = entry_scale * hidden_scale
        step = 2.0 ** np.floor(np.log2(LARGEST_HIDDEN / (largest_activation * sum_scale)))
        score_scale = LARGEST / float(self.scores.weight.abs().max())
        return Network(
            whole(self.table.weight, entry_scale, np.int8),
            whole(self.hidden.weight.T, hidden_scale, np.int8),
            whole(self.hidden.bias + 0.5 / (step * sum_scale), sum_scale, np.float32),
            np.array([step], np.float32),
            whole(self.scores.weight.T, score_scale, np.int8),
            whole(self.score_bias, sum_scale * step * score_scale, np.float32),
        )


def _running_text(sentences: list[Tagged], rng: random.Random) -> Tagged:
    """The sentences in a new order, in paragraphs, with some of them carelessly written."""
    text = Tagged([""], [""])
    for words, tags in rng.sample(sentences, len(sentences)):
        chance = rng.random()
        if chance < _LOWER_CASE + _UPPER_CASE:
            words = [*map(str.upper if chance < _UPPER_CASE else str.lower, words)]
        unstopped = words[-1] == "." and len(words) > 1 and rng.random() < _NO_STOP
        ending = [""] * (unstopped or tags[-1] != "PUNCT" or rng.random() < 0.5)
        text.words.extend(words[: len(words) - unstopped] + ending)
        text.tags.extend(tags[: len(tags) - unstopped] + ending)
    return Tagged([*text.words, ""], [*text.tags, ""])


def _tensors(text: Tagged) -> tuple[Any, Any]:
    """Each token's rows of the table and its tag. Some rare words get rows of no word."""
    numbers: dict[str, int] = {}
    words = torch.tensor([numbers.setdefault(word, len(numbers)) for word in text.words])
    rows = torch.from_numpy(feature_rows([*numbers], _TABLE_ROWS)).long()[words]
    rare = torch.bincount(words)[words] < _COMMON_COUNT
    unknown = rare & (torch.rand(len(words)) < _UNKNOWN)
    strangers = torch.randint(_TABLE_ROWS, (int(unknown.sum()), _WHOLE_WORD_FEATURES))
    rows[unknown, :_WHOLE_WORD_FEATURES] = strangers
    tag_numbers = {tag: number for number, tag in enumerate(UNIVERSAL_TAGS)} | {"": _NO_TAG}
    return rows, torch.tensor([tag_numbers[tag] for tag in text.tags])


def fit(sentences: list[Tagged]) -> Network:
    torch.manual_seed(0)
    rng = random.Random(0)
    student = Student()
    layers = [*student.hidden.parameters(), *student.scores.parameters(), student.score_bias]
    optimisers = {
        torch.optim.AdamW(layers, weight_decay=0.02): _RATE,
        torch.optim.Adagrad(student.table.parameters(), initial_accumulator_value=0.1): _TABLE_RATE,
    }
    for epoch in range(_EPOCHS):
        rows, tags = _tensors(_running_text(sentences, rng))
        breaks = torch.nonzero(tags == _NO_TAG).ravel()
        cuts = breaks[
            torch.searchsorted(breaks, torch.arange(0, len(tags), _BATCH_TOKENS))
        ].unique()
        for first, last in zip(cuts.tolist(), cuts[1:].tolist(), strict=False):
            for optimiser, rate in optimisers.items():
                optimiser.param_groups[0]["lr"] = rate * (1 - (epoch + first / len(tags)) / _EPOCHS)
                optimiser.zero_grad()
            batch = rows[first : last + 1], tags[first : last + 1] != _NO_TAG
            wanted = tags[first + 1 : last]
            torch.nn.functional.cross_entropy(student(*batch), wanted, reduction="sum").backward()
            for optimiser in optimisers:
                optimiser.step()
    student.eval().requires_grad_(False)
    return student.rounded(float(student.activations(*batch).max()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("taught", type=Path, help="the output of fitting.tagger.teacher")
    parser.add_argument("--treebank", type=Path, required=True)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--hold-out", action="store_true")
    given = parser.parse_args()
    treebank = read_treebank(given.treebank)
    held_out = [sentence for sentence in treebank if given.hold_out and sentence.held_out]
    gold = [Tagged(s.words, s.tags) for s in treebank if not (given.hold_out and s.held_out)]
    lines = map(json.loads, given.taught.read_text().splitlines())
    taught = [Tagged(line["words"], line["held_out" if held_out else "all"]) for line in lines]
    network = fit(taught + gold * _TREEBANK_TIMES)
    network.save(given.output, _CREDIT)
    if held_out:
        print(score(network, held_out))


if __name__ == "__main__":
    main()
