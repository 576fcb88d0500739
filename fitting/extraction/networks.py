"""Trains the networks of `lra_client/extraction/reading/networks.py`, with PyTorch."""

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from fitting.extraction.annotated import Annotated, Fact
from lra_client.extraction.encoding.tokens import Span, States
from lra_client.extraction.reading.networks import (
    GAP_BOUNDS,
    SPAN_KINDS,
    SPAN_TOKENS,
    scaled_states,
)
from lra_client.extraction.reading.shapes import CAPITAL, CASED, SHAPES, Floats

Weights = dict[str, Floats]

COMPONENTS = 384
_SPAN_WIDTH = 96
_PAIR_WIDTH = 160
_PAIR_HIDDEN = 256
_PAIR_OUTPUT = 96
_PAIR_TERMS = (
    *("first", "second", "sentence", "first_leads", "second_leads"),
    *("first_factor", "second_factor"),
)
_BATCH = 32
_CASE_DROPOUT = 0.2
_RIVALS = 9  # Other pairs of a fact's sentence that it is told apart from.
_FACTS_A_RELATION = 300  # In an epoch.
_SHARPNESS = 12.0  # Cosines are multiplied by this in a softmax.


@dataclass(frozen=True)
class Example:
    """`candidates` are the spans that the span network proposes."""

    sentence: Annotated
    vectors: Floats
    shapes: Floats
    candidates: Sequence[Span] = ()


def principal_components(states: Sequence[States]) -> Weights:
    """Half whitened, and scaled to a mean square of 1."""
    rows = scaled_states(np.concatenate(states))
    variances, axes = np.linalg.eigh(np.cov(rows.T, dtype=np.float32))
    variances = variances[::-1][:COMPONENTS]
    scales = variances**-0.25 / np.sqrt(np.sqrt(variances).mean())
    weight = (axes[:, ::-1][:, :COMPONENTS] * scales).T.astype(np.float32)
    return {"components.weight": weight, "components.bias": -weight @ rows.mean(axis=0)}


class _Trunk(nn.Module):
    def __init__(self, width: int, layers: int, dropout: float) -> None:
        super().__init__()
        self.entry = nn.Linear(COMPONENTS + len(SHAPES), width)
        self.context = nn.ModuleList(nn.Linear(3 * width, width) for _ in range(layers))
        self.dropout = dropout

    def forward(self, batch: Sequence[Example]) -> Tensor:
        """A row a token, padded to the longest sentence with zeros."""
        size = max(len(one.vectors) for one in batch)
        rows = np.zeros((len(batch), size, COMPONENTS + len(SHAPES)), np.float32)
        present = torch.zeros(len(batch), size, 1)
        for row, one in enumerate(batch):
            # Whole components are dropped for a sentence, which is far cheaper than by token.
            kept = (np.random.rand(COMPONENTS) > self.dropout) / np.float32(1 - self.dropout)
            rows[row, : len(one.vectors), :COMPONENTS] = one.vectors * kept
            rows[row, : len(one.vectors), COMPONENTS:] = one.shapes
            present[row, : len(one.vectors)] = 1
            if random.random() < _CASE_DROPOUT:
                rows[row, :, COMPONENTS + CAPITAL : COMPONENTS + CASED + 1] = 0
        hidden: Tensor = self.entry(torch.from_numpy(rows)).relu() * present
        for layer in self.context:
            padded = functional.pad(hidden, (0, 0, 1, 1))
            window = torch.cat([padded[:, :-2], hidden, padded[:, 2:]], 2)
            hidden = hidden + layer(window).relu() * present
        return hidden


class _Spans(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.trunk = _Trunk(_SPAN_WIDTH, layers=2, dropout=0.2)
        self.parts = nn.Linear(_SPAN_WIDTH, 3 * len(SPAN_KINDS))
        self.sizes = nn.Parameter(torch.full((SPAN_TOKENS, len(SPAN_KINDS)), -3.0))

    def forward(self, batch: Sequence[Example]) -> Tensor:
        """The loss. A sentence teaches only the kinds of span that its source annotates."""
        parts = self.parts(self.trunk(batch)).unflatten(2, (3, len(SPAN_KINDS)))
        size = parts.shape[1]
        lasts = torch.arange(size)[:, None] + torch.arange(SPAN_TOKENS)
        ends = lasts.clamp(max=size - 1)
        sums = parts[:, :, 1].cumsum(1)
        opening = parts[:, :, 0] + parts[:, :, 1] - sums
        logits = opening[:, :, None] + (sums + parts[:, :, 2])[:, ends] + self.sizes
        labels = np.zeros(logits.shape, np.float32)
        taught = np.zeros(logits.shape, np.float32)
        for row, one in enumerate(batch):
            for kind, spans in one.sentence.spans.items():
                column = SPAN_KINDS.index(kind)
                taught[row, :, :, column] = lasts.numpy() < len(one.vectors)
                for start, stop in spans:
                    if stop - start <= SPAN_TOKENS:
                        labels[row, start, stop - start - 1, column] = 1
        return functional.binary_cross_entropy_with_logits(
            logits, torch.from_numpy(labels), torch.from_numpy(taught), reduction="sum"
        ) / len(batch)


def _rivals(example: Example, fact: Fact) -> list[tuple[Span, Span]]:
    """Pairs of the sentence that are not annotated, most with one of the fact's members."""

    def apart(a: Span, b: Span) -> bool:
        return a[1] <= b[0] or b[1] <= a[0]

    known = [(one.first, one.second) for one in example.sentence.facts]
    known += [(second, first) for first, second in known]
    spans = example.candidates
    pairs = [(fact.first, span) for span in spans] + [(span, fact.second) for span in spans]
    pairs += [(random.choice(spans), random.choice(spans)) for _ in spans]
    random.shuffle(pairs)
    rivals = []
    for first, second in pairs:
        if apart(first, second) and all(apart(first, a) or apart(second, b) for a, b in known):
            rivals.append((first, second))
            if len(rivals) == _RIVALS:
                break
    return rivals


class _Pairs(nn.Module):
    def __init__(self, relations: Sequence[str]) -> None:
        super().__init__()
        self.relations = {name: number for number, name in enumerate(relations)}
        self.trunk = _Trunk(_PAIR_WIDTH, layers=1, dropout=0.3)
        self.gates = nn.Linear(_PAIR_WIDTH, 3)
        self.places = nn.Parameter(torch.zeros(2 * len(GAP_BOUNDS) + 2, _PAIR_HIDDEN))
        self.means = nn.ModuleDict(
            {name: nn.Linear(_PAIR_WIDTH, _PAIR_HIDDEN, bias=False) for name in _PAIR_TERMS}
        )
        self.output = nn.Linear(_PAIR_HIDDEN, 1 + _PAIR_OUTPUT)
        # Each relation, and each read backwards.
        self.prototypes = nn.Parameter(0.1 * torch.randn(2 * len(relations), _PAIR_OUTPUT))

    def outputs(self, batch: Sequence[Example], first: Tensor, second: Tensor) -> Tensor:
        states = self.trunk(batch)
        gates = self.gates(states).sigmoid()
        flipped = first[..., :1] > second[..., :1]
        low = torch.minimum(first[..., 1], second[..., 1])
        high = torch.maximum(first[..., 0], second[..., 0])
        between = torch.stack([low, high], 2)
        whole = torch.tensor([[[0, len(one.vectors)]] for one in batch])
        gaps = torch.bucketize(high - low, torch.from_numpy(GAP_BOUNDS), right=True)
        hidden = self.places[2 * gaps + flipped[..., 0]]
        places = torch.arange(states.shape[1])

        def mean(ranges: Tensor, gate: int) -> Tensor:
            inside = (ranges[..., :1] <= places) & (places < ranges[..., 1:])
            shares = inside * gates[:, None, :, gate]
            return shares @ states / shares.sum(2, keepdim=True).clamp(min=1e-6)

        of_first = mean(first, 0)
        of_second = mean(second, 0)
        of_between = mean(between, 1)
        hidden = (
            hidden
            + self.means["first"](of_first)
            + self.means["second"](of_second)
            + self.means["sentence"](mean(whole, 2))
            + self.means["first_leads"](of_between * ~flipped)
            + self.means["second_leads"](of_between * flipped)
            + self.means["first_factor"](of_first) * self.means["second_factor"](of_second)
        )
        output: Tensor = self.output(functional.dropout(hidden.relu(), 0.1, self.training))
        return output

    def forward(self, batch: Sequence[tuple[Example, Fact]]) -> Tensor:
        """The loss of three choices: a pair's relation, a relation's pair, and any linked pair."""
        spans = np.zeros((len(batch), 1 + _RIVALS, 2, 2), np.int64)
        absent = torch.full((len(batch), 1 + _RIVALS), -1e4)
        classes = []
        for row, (example, fact) in enumerate(batch):
            pairs = np.array([(fact.first, fact.second), *_rivals(example, fact)])
            backwards = random.random() < 0.5
            spans[row, : len(pairs)] = pairs[:, ::-1] if backwards else pairs
            absent[row, : len(pairs)] = 0
            classes.append(2 * self.relations[fact.relation] + backwards)
        first, second = torch.from_numpy(spans).unbind(2)
        output = self.outputs([example for example, _ in batch], first, second)
        vectors = functional.normalize(output[..., 1:], dim=2)
        prototypes = _SHARPNESS * functional.normalize(self.prototypes, dim=1)
        gold = torch.zeros(len(batch), dtype=torch.long)
        fitting = (vectors * prototypes[classes][:, None]).sum(2)
        return (
            functional.cross_entropy(
                vectors[:, 0] @ prototypes.T, torch.tensor(classes), label_smoothing=0.1
            )
            + functional.cross_entropy(fitting + absent, gold)
            + functional.cross_entropy(output[..., 0] + absent, gold)
            + 0.01 * output[:, 0, 0].square().mean()  # A softmax leaves the level open.
        )


def _train(
    name: str, make: Callable[[], nn.Module], epoch: Callable[[], list[list[object]]], epochs: int
) -> Weights:
    random.seed(0)
    np.random.seed(0)
    torch.manual_seed(0)
    network = make()
    batches = [batch for _ in range(epochs) for batch in epoch()]
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, len(batches), pct_start=0.1)
    losses = []
    for batch in batches:
        optimiser.zero_grad()
        loss = network(batch)
        loss.backward()
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
    means = [f"{part.mean():.2f}" for part in np.array_split(losses, epochs)]
    print(f"The loss of {name} by epoch:", *means, flush=True)
    return _weights(name, network)


def _weights(name: str, network: nn.Module) -> Weights:
    state = network.state_dict()
    return {f"{name}.{key}": value.numpy() for key, value in state.items() if key != "prototypes"}


def _batches(items: Sequence[object], sizes: Sequence[int]) -> list[list[object]]:
    """Of sentences of about one length, in random order."""
    order = np.argsort(np.array(sizes) + 4 * np.random.rand(len(sizes)))
    batches = [[items[n] for n in order[at : at + _BATCH]] for at in range(0, len(order), _BATCH)]
    random.shuffle(batches)
    return batches


def fit_spans(treebank: Sequence[Example], sets: Sequence[Example]) -> Weights:
    def epoch() -> list[list[object]]:
        drawn = [*treebank, *random.sample(sets, min(len(sets), 3 * len(treebank)))]
        return _batches(drawn, [len(one.vectors) for one in drawn])

    return _train("spans", _Spans, epoch, epochs=8)


def untrained_pairs() -> Weights:
    """So that a reader can propose the spans that the pair network is then trained on."""
    return _weights("pairs", _Pairs([]))


def fit_pairs(examples: Sequence[Example]) -> Weights:
    facts = [(one, fact) for one in examples for fact in one.sentence.facts]
    counts = Counter(fact.relation for _, fact in facts)

    def drawn() -> Iterator[tuple[Example, Fact]]:
        for example, fact in facts:
            if random.random() < _FACTS_A_RELATION / counts[fact.relation]:
                yield example, fact

    def epoch() -> list[list[object]]:
        chosen = list(drawn())
        return _batches(chosen, [len(example.vectors) for example, _ in chosen])

    return _train("pairs", lambda: _Pairs(sorted(counts)), epoch, epochs=8)
