"""The words around evenly spaced occurrences of each form.

A window holds codes: `EDGE` for the end of the paragraph and all beyond it, one more than its
frequency rank for a common form, and `RARE` for any other word.
"""

import numpy as np

from indexer.compiled import I32, I64, U16, U32, kernel
from indexer.thesaurus.lexicon import Lexicon
from indexer.thesaurus.names import CAPITAL, LOWER

REACH = 8
"""The words kept on each side, which is the widest window of any space."""
EDGE = 0
RARE = 0xFFFF
MOST_WINDOWS_A_FORM = 10_000
"""More would cost time in proportion, and hardly move a vector."""
_CHUNK = 1 << 18


def form_codes(lexicon: Lexicon) -> U16:
    return np.minimum(lexicon.ranks + 1, RARE).astype(np.uint16)


def window_starts(counts: I64) -> I64:
    """Where the windows of forms with these counts start, and where the last one's end."""
    return np.concatenate([[0], np.cumsum(np.minimum(counts, MOST_WINDOWS_A_FORM))])


def gather_windows(lexicon: Lexicon, first: int, stop: int) -> U16:
    """The windows of a range of forms, form by form, in one pass over the corpus.

    `windows[i, side, distance - 1]` is a word to the left (side 0) or to the right (side 1).
    """
    counts = lexicon.counts[first:stop]
    starts = window_starts(counts)
    windows = np.zeros((starts[-1], 2, REACH), np.uint16)
    state = np.stack([counts, np.diff(starts), np.zeros_like(counts), starts[:-1]], axis=1)
    codes = np.append(form_codes(lexicon), np.uint16(RARE))
    for shard, cases, table in zip(lexicon.shards, lexicon.cases, lexicon.shard_forms, strict=True):
        forms = table.ravel()
        told_apart = (table[:, LOWER] != table[:, CAPITAL]).view(np.uint8)
        own_codes = codes[forms]
        own_codes[0] = EDGE
        rows = np.where((first <= forms) & (forms < stop), forms - first, -1).astype(np.int32)
        for start in range(0, shard.positions, _CHUNK):
            margin = min(start, REACH)
            ids = cases.keys(start - margin, start + _CHUNK + REACH, told_apart)
            _gather(ids, margin, min(margin + _CHUNK, len(ids)), rows, own_codes, state, windows)
    return windows


@kernel
def _gather(
    ids: U32, start: int, stop: int, rows: I32, codes: U16, state: I64, windows: U16
) -> None:
    """A row of `state` is a form's count, its quota, the credit it has earned, its next window.

    Each occurrence earns the quota and a window costs the count, so the quota is met exactly.
    """
    for position in range(start, stop):
        row = rows[ids[position]]
        if row < 0:
            continue
        state[row, 2] += state[row, 1]
        if state[row, 2] < state[row, 0]:
            continue
        state[row, 2] -= state[row, 0]
        window = state[row, 3]
        state[row, 3] += 1
        for side in range(2):
            for distance in range(REACH):
                # A shard starts and ends with a separator, so this stays inside `ids`.
                code = codes[ids[position + (2 * side - 1) * (distance + 1)]]
                if code == EDGE:
                    break
                windows[window, side, distance] = code
