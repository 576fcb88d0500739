"""Which nodes should hold each shard."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

Placement = Mapping[str, frozenset[str]]
"""From a shard's key to its nodes."""


def place(
    shards: Iterable[str], nodes: Sequence[str], replicas: int, before: Placement
) -> Placement:
    """Spread the copies evenly, each of a shard's on another node.

    Copies stay where they were as far as they can, since a moved one must be read from storage.
    """
    live = frozenset(nodes)
    holders = {shard: set(before.get(shard, frozenset()) & live) for shard in shards}
    load = Counter(dict.fromkeys(nodes, 0))
    for own in holders.values():
        load.update(own)
    for own in holders.values():
        while len(own) < min(replicas, len(nodes)):
            own.add(emptiest := min(live - own, key=lambda node: (load[node], node)))
            load[emptiest] += 1
    while nodes and load[full := max(nodes, key=load.__getitem__)] > min(load.values()) + 1:
        empty = min(nodes, key=load.__getitem__)
        own = next(own for own in holders.values() if full in own and empty not in own)
        own ^= {full, empty}
        load.update({full: -1, empty: 1})
    return {shard: frozenset(own) for shard, own in holders.items()}
