"""The token layer: a shard's text as its annotators cut it, with lemmas and tags."""
