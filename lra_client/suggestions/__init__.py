"""Words for the gap in an analogy, on which `complete` and `find` are built.

`spelling`, `neighbourhood` and `patterns` each propose words, and `suggester` gathers theirs with
those of the thesaurus and the collocates. `features` describes each proposal, and `ranker` orders
them.
"""
