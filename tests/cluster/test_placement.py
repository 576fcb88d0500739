from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from harness.servers import searchd
from searchd.cluster.placement import place


@given(st.integers(0, 25), st.lists(st.sets(st.sampled_from("abcde"))), st.integers(1, 3))
def test_copies_stay_even_and_apart_as_nodes_come_and_go(shards, memberships, replicas):
    names = [*map(str, range(shards))]
    placement = {}
    for nodes in map(sorted, memberships):
        placement = place(names, nodes, replicas, placement)
        assert [len(placement[name] & {*nodes}) for name in names] == [
            min(replicas, len(nodes))
        ] * shards
        load = Counter(node for holders in placement.values() for node in holders)
        assert all(load[a] - load[b] <= 1 for a in nodes for b in nodes)
        assert place(names, nodes, replicas, placement) == placement


def test_only_a_lost_nodes_copies_move():
    names = [*map(str, range(12))]
    before = place(names, [*"abcd"], 1, {})
    after = place(names, [*"abc"], 1, before)
    assert [name for name in names if after[name] != before[name]] == [
        name for name in names if before[name] == {"d"}
    ]


def test_an_address_must_name_a_head(tmp_path):
    done = searchd("merge", "--index", tmp_path, "--ray", "local")
    assert (done.returncode, "HOST:PORT" in done.stderr) == (1, True)
