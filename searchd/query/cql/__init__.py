"""The Corpus Query Language, over the token layer. Only a request that has CQL imports it.

`syntax` parses a query into a `tree`, and `automaton` turns that into a state for each token.
In a shard, `values` finds the types that pass each token's test, `marks` the positions that have
them, and `matching` runs the automaton from 64 positions at a time. A `selection` does all that
for a batch, and a `grammar` names the queries of a word sketch.
"""
