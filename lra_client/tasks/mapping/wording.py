"""The words that stand between terms, such as "orbits" between planet and sun.

A measure knows the patterns that many relations share. What tells the relations of one domain
apart is often a rarer word, so these are weighed within the problem, as Turney's engine does.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from lra_client.data.pairs import Pair
from lra_client.data.vectors import Scores
from lra_client.measures.function_words import function_words
from lra_client.measures.lra.patterns import find_phrases
from lra_client.remote.corpus import Corpus

_GAP = 5


def shared_wording(corpus: Corpus, ours: Sequence[Pair], theirs: Sequence[Pair]) -> Scores:
    """The cosine of every two pairs, by the stems between their members in each order."""
    phrases = find_phrases((pair.words for pair in (*ours, *theirs)), corpus, _GAP, symmetry=False)
    plain = [phrases.vocabulary.get(word, 0) for word in ("", *function_words(corpus))]
    phrase, place = np.nonzero(~np.isin(phrases.between, plain))
    numbers, used = np.unique(phrases.between[phrase, place], return_inverse=True)
    words = list(phrases.vocabulary)
    stems = np.unique(
        [corpus.language.stem(words[number]) for number in numbers], return_inverse=True
    )[1]
    columns = 2 * stems[used] + phrases.backward[phrase]
    # A word says the less, the more words stand beside it.
    shares = phrases.count[phrase] / np.count_nonzero(phrases.between, axis=1)[phrase]
    shape = len(phrases.pairs), 2 * len(numbers)
    cells = csr_array((shares, (phrases.pair[phrase], columns)), shape=shape).tocoo()
    rows, columns = (cells.sum(axis=axis) for axis in (1, 0))
    surprise = np.log(cells.data * cells.data.sum() / (rows[cells.row] * columns[cells.col]))
    cells.data = surprise.clip(min=0) * np.log1p(cells.data)
    cells.data /= np.sqrt(cells.power(2).sum(axis=1))[cells.row] + 1
    row = {words: place for place, words in enumerate(phrases.pairs)}
    vectors = cells.tocsr()
    left, right = (vectors[[row[pair.words] for pair in side]] for side in (ours, theirs))
    return np.asarray((left @ right.T).toarray())
