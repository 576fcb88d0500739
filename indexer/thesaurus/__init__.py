"""Word vectors learnt from the corpus, and the neighbours that they give. See `docs/hybrid.md`."""

from indexer.thesaurus.learn import build_thesaurus
from indexer.thesaurus.lookup import Neighbour, Thesaurus

__all__ = ["Neighbour", "Thesaurus", "build_thesaurus"]
