"""Ranked search: the best paragraphs of the whole index for each query of a batch."""
