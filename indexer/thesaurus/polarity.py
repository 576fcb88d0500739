"""The directions in which opposites differ.

Opposites keep the same company, so their vectors are close. But a language spells many of them out
(kind, unkind; useful, useless), and what separates those pairs separates other opposites too.
"""

from collections.abc import Sequence

import numpy as np

from indexer.compiled import F32
from indexer.text.language.table import ENGLISH, Language
from indexer.thesaurus.stored import Stored, unit

_SHORTEST_BASE = 4
# A pair that is less alike than this only looks like a negation: "cover" and "discover".
_LEAST_COSINE = 0.3
_FEWEST_PAIRS = 20
_AXES = 8


def spelt_opposites(forms: Sequence[str], language: Language) -> list[tuple[int, int]]:
    """The places of each two forms of which the second looks like the first one's negation."""
    places = {form: place for place, form in enumerate(forms)}
    negations = language.negations.split()
    pairs = []
    for form, place in places.items():
        bases = [form.removeprefix(prefix) for prefix in negations if form.startswith(prefix)]
        if language.code == ENGLISH and form.endswith("less"):
            bases.append(form.removesuffix("less") + "ful")
        pairs += [(places[b], place) for b in bases if len(b) >= _SHORTEST_BASE and b in places]
    return pairs


def find_polarity_axes(stored: Stored, language: Language) -> F32:
    """Columns along which opposites' differences are large and their sums small.

    They are scaled so that a typical member of such a pair projects to length one. There are none
    if the corpus has too few pairs.
    """
    words = np.flatnonzero(~stored.names)
    pairs = words[
        np.array(spelt_opposites([stored.forms[i] for i in words], language), np.int64).reshape(
            -1, 2
        )
    ]
    plain, negated = (unit(stored.form_vectors(side)) for side in pairs.T)
    cosines = (plain * negated).sum(axis=1)
    alike = (cosines > _LEAST_COSINE) & (plain != negated).any(axis=1)
    plain = plain[alike]
    negated = negated[alike]
    width = plain.shape[1]
    if len(plain) < _FEWEST_PAIRS or width <= _AXES:
        return np.zeros((width, 0), np.float32)

    differences, sums = (unit(rows).astype(float) for rows in (plain - negated, plain + negated))
    # There are about as many pairs as dimensions, so the sums' scatter is shrunk by half.
    scatter = sums.T @ sums + np.eye(width) * len(sums) / width
    whitening = np.linalg.inv(np.linalg.cholesky(scatter)).T
    _, spreads, directions = np.linalg.svd(differences @ whitening, full_matrices=False)
    axes = whitening @ directions[:_AXES].T * np.sqrt(spreads[:_AXES] ** 2 - spreads[_AXES] ** 2)
    typical = np.median(np.linalg.norm(np.vstack([plain, negated]) @ axes, axis=1))
    return np.asarray(axes / (typical or 1), np.float32)
