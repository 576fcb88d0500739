"""Answers about tokens. Only a request that has CQL, or asks for a sketch, imports these."""
