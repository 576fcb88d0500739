"""Ranked queries: their language, and the paragraphs of one shard that match, with scores."""
