"""The small files that commands take beside an index: queries, and lists of words."""
