"""The first round: how like the examples each candidate is, feature by named feature."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple, SupportsFloat

import numpy as np

from lra_client.extraction.reading.arrays import counting_up, leaders_of_groups, unit
from lra_client.extraction.reading.locating import locate
from lra_client.extraction.reading.shapes import Floats, Ints
from lra_client.extraction.scoring.candidates import (
    MAX_GAP,
    MEMBER_TRAITS,
    Batch,
    Candidates,
    Placed,
    Spread,
    View,
    gaps_between,
)

Features = dict[str, Floats]

ROLES = ("first", "second")
# What each view counts for in the one likeness of two candidates. Set by the views' own accuracy.
_LIKENESS = {"first": 1.0, "second": 1.0, "between": 1.0, "words": 0.3, "pair": 1.2}
_ORDERED = ("between", "words", "before", "after")
_TOKENS_A_CHOICE = 6  # A role gets a span for so many tokens of a sentence,
_LEAST_CHOICES = 6  # or this many.
# Beside a standard score, when spans are chosen for a role. These lose fewest annotated members.
_SPAN_LOGIT_WEIGHT = 0.5
_TRAITS_WEIGHT = 0.8
SPAN_LOGIT_SHIFTS = (1.5, 0, -1)  # A name goes before a phrase, and that before a noun.
_MENTIONS_AN_EXAMPLE = 3
_AGREEMENT_WEIGHT = 12.0
_LINKED_WEIGHT = 0.4
_GAP_WEIGHT = 0.08
# The ridge that keeps the examples' weights near equal. Among a few, an odd one may be a mistake,
# so it is then larger. Chosen with simulated marks on all four sets.
_LEAST_RIDGE = 0.3
_RIDGE_OF_ONE_EXAMPLE = 10.0

# Four things make a candidate resemble the examples without stating their relation. The annotated
# sets, whose sentences are unrelated, hardly show them, so their costs in logits are not fitted.
_TAUGHT_PENALTY = 1.5  # It stands in an example's own sentence.
_KNOWN_MEMBER_PENALTY = 2.0  # It has a member of one of two examples; less among more.
_LIST_PENALTY = 3.0  # Its members are items of a list.
_HALVES_PENALTY = 3.0  # They are the halves of one name, and no example's members touch.


class Question(NamedTuple):
    """The members that are fixed, normalised. An empty one is open."""

    first: str = ""
    second: str = ""


ANY = Question()


def joined(by_view: dict[str, Features]) -> Features:
    """Those of the two members are added up: which one is first is the user's whim."""
    features: Features = {}
    for view, own in by_view.items():
        for name, column in own.items():
            key = f"{'member' if view in ROLES else view}_{name}"
            features[key] = features.get(key, 0) + column
    return features


def likeness(some: Candidates, others: Candidates) -> Floats:
    """A weighted mean of the cosines of their views, with a column for each of `others`."""
    return _joint(some, others, cosines(some, others, _LIKENESS))


def cosines(some: Candidates, others: Candidates, views: Collection[str]) -> Features:
    return {
        name: view.dot(others.views[name].each())
        for name, view in some.views.items()
        if name in views
    }


def _joint(some: Candidates, others: Candidates, by_view: Features) -> Floats:
    in_order = some.flipped[:, None] == others.flipped
    weights = {name: weight for name, weight in _LIKENESS.items() if name in by_view}
    total = sum(
        weight * (by_view[name] * in_order if name in _ORDERED else by_view[name])
        for name, weight in weights.items()
    )
    return np.asarray(total / sum(weights.values()), np.float32)


class Matcher:
    """The examples of a relation, against the background of the sentences that were read.

    Each example is the places where its members stand together, of which some may state something
    else. Those count most that agree with the other examples.
    """

    def __init__(self, examples: Sequence[Sequence[Placed]], background: Batch) -> None:
        reader = background.reader
        raw = Candidates.placed(reader, [place for places in examples for place in places])
        owners = np.repeat(np.arange(len(examples)), [len(places) for places in examples])
        members = Spread.of(background.span_vectors)
        self._spreads = {"first": members, "second": members}
        sample = _neighbouring_pairs(background)
        for name, view in sample.views.items():
            if name not in (*ROLES, "words"):
                self._spreads[name] = Spread.of(view.rows, centre=name != "pair")
        mentions = self.centred(raw)
        trust = _trust(mentions, owners)
        kept = leaders_of_groups(owners, trust, _MENTIONS_AN_EXAMPLE)
        self.mentions = mentions.take(kept)
        owners = owners[kept]
        shares = trust[kept] / np.bincount(owners, trust[kept])[owners]
        self.weights = _spread_out(self.mentions, shares)
        self.size = len(examples)
        apart = np.outer(self.weights, self.weights) * (owners[:, None] != owners)
        self._apart = apart / max(apart.sum(), 1e-6)
        """A weight for each two mentions of different examples. They add up to 1."""
        self._agreements = {
            name: (table * self._apart).sum()
            for name, table in cosines(
                self.mentions, self.mentions, [*_LIKENESS, "sentence"]
            ).items()
        }

    def penalties(self, candidates: Candidates, question: Question) -> Floats:
        """A trait costs less the more the examples share it, and nothing once half do."""
        mentions = self.mentions
        costs = _TAUGHT_PENALTY * np.isin(candidates.text_keys, mentions.text_keys)
        costs += _LIST_PENALTY * _rarity(self.weights @ mentions.listed) * candidates.listed
        if mentions.gaps.all():
            costs += _HALVES_PENALTY * candidates.halves
        for role, fixed in zip(ROLES, question, strict=True):
            if not fixed:
                own, known = (getattr(one, f"{role}_ends") for one in (candidates, mentions))
                recurring = (_same_member(known, known) * self._apart).sum()
                share = np.minimum(_same_member(own, known) @ self.weights, 0.5)
                costs += _KNOWN_MEMBER_PENALTY * _rarity(recurring) * 2 * share
        return np.asarray(costs, np.float32)

    def centred(self, candidates: Candidates) -> Candidates:
        views = {
            name: View(spread.centred(candidates.views[name].rows), candidates.views[name].numbers)
            for name, spread in self._spreads.items()
        }
        return replace(candidates, views=candidates.views | views)

    def prototype(self, name: str) -> Floats:
        prototype: Floats = self.weights @ self.mentions.views[name].each()
        return prototype

    def standard_scores(self, candidates: Candidates, name: str, prototype: Floats) -> Floats:
        direction = self._spreads[name].discriminant(prototype)
        return candidates.views[name].dot(direction[None])[:, 0] / 4

    def candidates(self, batch: Batch, question: Question = ANY) -> Candidates:
        """In each sentence, the spans most like each member, paired in every way."""
        vectors = self._spreads["first"].centred(batch.span_vectors)
        firsts, seconds = (
            _occurrences(batch, fixed) if fixed else self._fillers(batch, vectors, role)
            for role, fixed in zip(ROLES, question, strict=True)
        )
        sentences = batch.sentences_of(firsts)
        low = batch.sentences_of(seconds).searchsorted(sentences)
        sizes = batch.sentences_of(seconds).searchsorted(sentences, "right") - low
        first = np.repeat(firsts, sizes, axis=0)
        second = seconds[np.repeat(low, sizes) + counting_up(sizes)]
        gaps = gaps_between(first, second)
        near = (gaps >= 0) & (gaps <= MAX_GAP)
        return self.centred(Candidates.of(batch, first[near], second[near]))

    def _usual_traits(self, role: str) -> Floats:
        usual: Floats = self.weights @ getattr(self.mentions, f"{role}_traits")
        return usual

    def _fillers(self, batch: Batch, vectors: Floats, role: str) -> Ints:
        sentences = batch.sentences_of(batch.spans)
        choices = np.maximum(np.diff(batch.starts) // _TOKENS_A_CHOICE, _LEAST_CHOICES)
        prior = np.minimum(batch.span_logits + SPAN_LOGIT_SHIFTS, 1).max(axis=1)
        standard = vectors @ self._spreads[role].discriminant(self.prototype(role))
        unusual = np.abs(batch.span_traits - self._usual_traits(role)).sum(axis=1)
        fit = standard + _SPAN_LOGIT_WEIGHT * prior - _TRAITS_WEIGHT * unusual
        return batch.spans[leaders_of_groups(sentences, fit, choices[sentences])]

    def features(self, candidates: Candidates) -> Features:
        by_view = cosines(candidates, self.mentions, candidates.views)
        in_order = candidates.flipped[:, None] == self.mentions.flipped
        own = {
            name: self._view_features(candidates, name, table, in_order)
            for name, table in by_view.items()
        }
        for role in ROLES:
            own[role] |= self._member_features(candidates, role)
        features = {
            "examples": np.log(self.size),
            "order_share": in_order @ self.weights,
            "likeness_best": _joint(candidates, self.mentions, by_view).max(axis=1),
            "lesser_member_mean": np.minimum(*(own[role]["mean"] for role in ROLES)),
            "lesser_member_standard": np.minimum(*(own[role]["standard"] for role in ROLES)),
            **joined(own),
            **self._place_features(candidates),
        }
        return {name: np.broadcast_to(one, len(candidates)) for name, one in features.items()}

    def _view_features(
        self, candidates: Candidates, name: str, table: Floats, in_order: Floats
    ) -> Features:
        """`table` has the cosine of each candidate with each mention of an example."""
        mean = table @ self.weights
        features = {"mean": mean, "best": table.max(axis=1)}
        if name in _ORDERED:
            features["best_in_order"] = (table * in_order).max(axis=1)
        if name in self._spreads:
            features["standard"] = self.standard_scores(candidates, name, self.prototype(name))
        if name in self._agreements:
            # The more the examples agree, the more a likeness or its lack says.
            features["agreement"] = agreement = self._agreements[name]
            features["by_agreement"] = 4 * agreement * (mean - agreement / 2)
            features["shortfall"] = 2 * np.maximum(agreement - mean, 0)
        return features

    def _member_features(self, candidates: Candidates, role: str) -> Features:
        [other] = set(ROLES) - {role}
        features = {"as_other": candidates.views[role].dot(unit(self.prototype(other))[None])[:, 0]}
        traits = getattr(candidates, f"{role}_traits").T
        for name, own, usual in zip(MEMBER_TRAITS, traits, self._usual_traits(role), strict=True):
            features[name] = own
            features[f"{name}_off"] = np.abs(own - usual)
        return features

    def _place_features(self, candidates: Candidates) -> Features:
        distance = np.log1p(candidates.gaps, dtype=np.float32)
        usual = np.float32(self.weights @ np.log1p(self.mentions.gaps))
        return {
            "distance": distance,
            "distance_off": np.abs(distance - usual),
            "touching": (candidates.gaps == 0).astype(np.float32),
            "touching_like_examples": (candidates.gaps == 0)
            * (self.weights @ (self.mentions.gaps == 0)),
            "content_between": np.log1p(candidates.content_between),
            "linked": candidates.linked / 4,
            "linked_examples": self.weights @ self.mentions.linked / 4,
        }


def _rarity(share: SupportsFloat) -> float:
    return max(1 - 2 * float(share), 0)


def _same_member(some: Ints, others: Ints) -> Ints:
    """By their ends. Lincoln is Abraham Lincoln, but Long Island is not Clarke Island."""
    equal = some[:, None, :, None] == others[None, :, None, :]
    same: Ints = equal.any(axis=3).all(axis=2) | equal.any(axis=2).all(axis=2)
    return same


def _occurrences(batch: Batch, member: str) -> Ints:
    spans = [
        (offset + start, offset + stop)
        for reading, offset in zip(batch.readings, batch.starts.tolist(), strict=False)
        for start, stop in locate(reading.tokens, member)
    ]
    return np.array(spans, np.int64).reshape(-1, 2)


def _neighbouring_pairs(batch: Batch) -> Candidates:
    """A sample of what any candidate is like, whatever the relation."""
    stride = 1 + len(batch.spans) // Spread.SAMPLE
    some = np.arange(0, len(batch.spans), stride)
    others = np.clip(some + np.resize([3, -4, 6, -7, 9, -2], len(some)), 0, len(batch.spans) - 1)
    first = batch.spans[some]
    second = batch.spans[others]
    apart = gaps_between(first, second) >= 0
    paired = apart & (batch.sentences_of(first) == batch.sentences_of(second))
    return Candidates.of(batch, first[paired], second[paired])


def _trust(mentions: Candidates, owners: Ints) -> Floats:
    """For each mention, in proportion to the chance that it states the relation."""
    strangers = (owners[:, None] != owners) / np.bincount(owners)[owners] / max(owners.max(), 1)
    agreement = (likeness(mentions, mentions) * strangers).sum(axis=1)
    logits = (
        _AGREEMENT_WEIGHT * agreement
        + _LINKED_WEIGHT * mentions.linked
        - _GAP_WEIGHT * mentions.gaps
        - _LIST_PENALTY * mentions.listed
    )
    return np.asarray(np.exp(np.clip(logits, -40, 40)), np.float32)


def _spread_out(mentions: Candidates, shares: Floats) -> Floats:
    """Weights that add up to 1, and that mentions which are alike must share.

    What a user marks right comes from the top of the list, and so mostly repeats one wording.
    `shares` adds up to 1 for each example.
    """
    ridge = max(_LEAST_RIDGE, _RIDGE_OF_ONE_EXAMPLE / shares.sum())
    roots = np.sqrt(shares)
    alike = likeness(mentions, mentions) * np.outer(roots, roots)
    weights = np.maximum(roots * np.linalg.solve(alike + ridge * np.eye(len(roots)), roots), 0)
    return np.asarray(weights / weights.sum(), np.float32)
