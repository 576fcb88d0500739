"""The refusal that an index gives when it lacks what is asked for."""

from indexer.folder.manifest import Manifest
from searchd.errors import NeedsUpgrade


def require_format(manifest: Manifest, version: int, feature: str) -> None:
    """`version` is the first format that has `feature`."""
    if manifest.format < version:
        raise NeedsUpgrade(
            f"{feature} needs an index of format {version}, and this one has format "
            f"{manifest.format}. Rewrite it with `searchd upgrade --index DIR`."
        )


def require_tokens(manifest: Manifest, feature: str) -> None:
    if not manifest.tokens:
        raise NeedsUpgrade(
            f"{feature} needs lemmas and tags, and this index has none. Add them with `searchd "
            "upgrade --index DIR --tag`, or index CoNLL-U, vertical or TEI files that have them."
        )
