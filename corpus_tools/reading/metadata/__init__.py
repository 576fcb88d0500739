"""The fields that come from outside a document: from its file's path, and from a table."""

from collections.abc import Sequence
from dataclasses import replace

from corpus_tools.document import Document
from corpus_tools.files.origin import host_of
from corpus_tools.files.sources import Source
from corpus_tools.options import ReadOptions
from corpus_tools.reading.metadata.paths import PathFields
from corpus_tools.reading.metadata.table import MetadataTable


class Metadata:
    """What a table says replaces what a path says, and that what the file itself says."""

    def __init__(self, options: ReadOptions, sources: Sequence[Source]) -> None:
        self._origins: list[PathFields | MetadataTable] = []
        if options.path_fields is not None:
            self._origins.append(PathFields(options.path_fields, sources))
        if options.metadata is not None:
            self._origins.append(MetadataTable(str(options.metadata), options.encoding, sources))

    def describe(self, document: Document, file: Source) -> Document:
        fields: dict[str, str] = {}
        for origin in self._origins:
            fields |= origin.fields_of(document, file)
        if not fields:
            return document
        url = fields.pop("url", "")
        described = document.with_fields({"domain": host_of(url), **fields})
        return replace(
            described, url=url or document.url, title=fields.get("title", document.title)
        )

    def notes(self) -> list[str]:
        """What there is to say once all the documents have been described."""
        return [note for origin in self._origins for note in origin.notes()]
