"""Giving plain text its tokens, lemmas and parts of speech."""
