"""The refusal that an index of an earlier format gives when it lacks what is asked for."""

from indexer.folder.manifest import Manifest
from searchd.errors import NeedsUpgrade


def require_format(manifest: Manifest, version: int, feature: str) -> None:
    """`version` is the first format that has `feature`."""
    if manifest.format < version:
        raise NeedsUpgrade(
            f"{feature} needs an index of format {version}, and this one has format "
            f"{manifest.format}. Rewrite it with `searchd upgrade --index DIR`."
        )
