"""Fits the weights of `extract`: python -m fitting.extraction --help."""
