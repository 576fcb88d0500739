"""What an index holds."""

from typing import Any

from indexer.folder.manifest import Manifest


def describe(manifest: Manifest) -> dict[str, Any]:
    return {
        "id": manifest.id,
        "documents": manifest.documents,
        "paragraphs": manifest.paragraphs,
        "words": manifest.words,
        "shards": len(manifest.shards),
        "bytes": manifest.size,
        "thesaurus": manifest.thesaurus is not None,
        "ranking": all(shard.ranking for shard in manifest.shards),
        "ranking_bytes": manifest.ranking_size,
        "language": manifest.language,
        **manifest.libraries._asdict(),
        "format": manifest.format,
        "format_version": manifest.format,
        "text_model": manifest.model.version,
        "fields": manifest.fields,
        "tokens": manifest.tokens,
        "attributes": manifest.attributes,
        "tagger": manifest.tagger,
    }
