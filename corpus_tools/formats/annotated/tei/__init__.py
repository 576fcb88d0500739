"""TEI: the reading text of each document, without its header and its editors' apparatus."""

from corpus_tools.formats.annotated.tei.parsing import TEI_ROOTS, read_tei

__all__ = ["TEI_ROOTS", "read_tei"]
