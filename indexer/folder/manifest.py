"""The manifest: the one file whose replacement makes a new version of an index visible."""

import json
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any

import xxhash

from corpus_tools.tokens import ATTRIBUTES
from indexer.errors import IndexFault
from indexer.folder.files import FileRecord, partial_path, publish
from indexer.shard.ranking import RANKING_FOLDER
from indexer.shard.reader import FORMAT_VERSION, text_model
from indexer.text.language.table import ENGLISH, languages
from indexer.text.model import Libraries, TextModel

MANIFEST_FILE = "manifest.json"
SHARDS_FOLDER = "shards"
FORMAT = "lra-search-index"

_KEYS_OF_FORMAT_3 = "tagger", "language", "lemmatiser", "segmenter"


def damage(folder: Path, fault: str) -> IndexFault:
    return IndexFault(
        f"{folder}: {fault}. `searchd verify` lists all the damage. Restore the index from a copy, "
        "or build it again with --overwrite, which reuses every sound shard."
    )


@dataclass(frozen=True)
class ShardRecord:
    """A finished shard. Its name is a digest of its input, and its last file lists the others."""

    name: str
    documents: int
    paragraphs: int
    words: int
    files: tuple[FileRecord, ...]
    fields: tuple[str, ...] = ()
    ranking: str = ""
    """The format of its ranking, if it has one."""
    tokens: int = 0
    annotated_paragraphs: int = 0
    attributes: tuple[str, ...] = ()
    """Those that any of its tokens has."""

    @staticmethod
    def parse(stored: dict[str, Any]) -> "ShardRecord":
        files = tuple(FileRecord(**file) for file in stored["files"])
        names: dict[str, Any] = {
            key: tuple(stored.get(key, ())) for key in ("fields", "attributes")
        }
        return ShardRecord(**{**stored, "files": files, **names})

    def stored(self) -> dict[str, Any]:
        """Without the optional keys where they are empty, as earlier formats require."""
        optional = "fields", "ranking", "tokens", "annotated_paragraphs", "attributes"
        return {key: value for key, value in asdict(self).items() if key not in optional or value}

    @property
    def ranking_files(self) -> list[FileRecord]:
        folder = f"{SHARDS_FOLDER}/{self.name}/{RANKING_FOLDER}/"
        return [file for file in self.files if self.ranking and file.path.startswith(folder)]

    @property
    def key(self) -> str:
        """Unlike the name, this changes when a damaged shard is built again."""
        return self.name + self.files[-1].xxh3

    def require_sound(self, folder: Path, *, read_all: bool) -> None:
        if faults := self.faults(folder, read_all=read_all):
            raise damage(folder, faults[0])

    def faults(self, folder: Path, *, read_all: bool) -> list[str]:
        found = (file.fault(folder, read_all=read_all) for file in self.files)
        return [f"shard {self.name} is damaged: {fault}" for fault in found if fault]


@dataclass(frozen=True)
class Manifest:
    """`sources` lists the digests of what was indexed.

    All shards share `format`, `language` and the `libraries`.
    """

    shards: tuple[ShardRecord, ...]
    stemmer: str
    sources: FileRecord
    thesaurus: FileRecord | None
    format: int = FORMAT_VERSION
    tagger: str = ""
    """The identity of the last to annotate plain text. What is appended is tagged by it too."""
    language: str = ENGLISH
    lemmatiser: str = ""
    segmenter: str = ""

    @property
    def libraries(self) -> Libraries:
        return Libraries(self.stemmer, self.lemmatiser, self.segmenter)

    def made_with(self, libraries: Libraries) -> "Manifest":
        stemmer, lemmatiser, segmenter = libraries
        return replace(self, stemmer=stemmer, lemmatiser=lemmatiser, segmenter=segmenter)

    @property
    def model(self) -> TextModel:
        return text_model(self.format, self.language)

    @cached_property
    def fields(self) -> list[str]:
        """The names of the fields that any document has."""
        return sorted({name for shard in self.shards for name in shard.fields})

    @cached_property
    def attributes(self) -> list[str]:
        """Those that any token has. An index without annotations has none."""
        return [name for name in ATTRIBUTES if any(name in s.attributes for s in self.shards)]

    @cached_property
    def tokens(self) -> int:
        return sum(shard.tokens for shard in self.shards)

    @property
    def ranked(self) -> bool:
        """Whether any shard has a ranking. What is appended or merged then gets one too."""
        return any(shard.ranking for shard in self.shards)

    @cached_property
    def id(self) -> str:
        content = [shard.name for shard in self.shards], self.thesaurus and self.thesaurus.xxh3
        return xxhash.xxh3_128_hexdigest(json.dumps(content).encode())

    @cached_property
    def first_documents(self) -> list[int]:
        """The number in the whole index of each shard's first document, then the total."""
        return [0, *accumulate(shard.documents for shard in self.shards)]

    @property
    def documents(self) -> int:
        return self.first_documents[-1]

    @cached_property
    def paragraphs(self) -> int:
        return sum(shard.paragraphs for shard in self.shards)

    @cached_property
    def words(self) -> int:
        return sum(shard.words for shard in self.shards)

    @property
    def own_files(self) -> list[FileRecord]:
        """The files that belong to no shard."""
        return [file for file in (self.sources, self.thesaurus) if file]

    @cached_property
    def size(self) -> int:
        files = [*self.own_files, *(file for shard in self.shards for file in shard.files)]
        return sum(file.size for file in set(files))

    @cached_property
    def ranking_size(self) -> int:
        """The part of `size` that the rankings take."""
        files = {file for shard in self.shards for file in shard.ranking_files}
        return sum(file.size for file in files)

    def faults(self, folder: Path, *, read_all: bool) -> list[str]:
        own = (file.fault(folder, read_all=read_all) for file in self.own_files)
        return [
            *(fault for shard in self.shards for fault in shard.faults(folder, read_all=read_all)),
            *(fault for fault in own if fault),
        ]


def _digest(content: dict[str, Any]) -> str:
    return xxhash.xxh3_128_hexdigest(json.dumps(content, sort_keys=True).encode())


def write_manifest(folder: Path, manifest: Manifest) -> None:
    content = asdict(manifest) | {"shards": [shard.stored() for shard in manifest.shards]}
    version = content.pop("format")
    for key in _KEYS_OF_FORMAT_3 if manifest.format < 3 else ():
        del content[key]
    stored = {"format": FORMAT, "version": version, "xxh3": _digest(content), **content}
    partial = partial_path(folder)
    partial.write_text(json.dumps(stored, indent=1))
    publish(partial, folder / MANIFEST_FILE)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    if not path.is_file():
        raise IndexFault(
            f"{folder} holds an unfinished index. Run the same `searchd index` command to resume."
            if any(folder.glob(f"{SHARDS_FOLDER}/*"))
            else f"There is no index in {folder}. Build one: searchd index SOURCE --index {folder}"
        )
    try:
        content = json.loads(path.read_bytes())
        if content.pop("format") != FORMAT:
            raise ValueError("it belongs to another program")
        if (version := content.pop("version")) > FORMAT_VERSION:
            raise IndexFault(
                f"{folder} has format version {version}, newer than version {FORMAT_VERSION}, "
                "which this release reads. Upgrade lra-search."
            )
        if version not in range(1, FORMAT_VERSION + 1) or content.pop("xxh3") != _digest(content):
            raise ValueError("it does not match its checksum")
        if content.get("language", ENGLISH) not in languages():
            raise IndexFault(
                f"{folder} has the language {content['language']}, which this release does not "
                "know. Upgrade lra-search."
            )
        return Manifest(
            tuple(map(ShardRecord.parse, content["shards"])),
            content["stemmer"],
            FileRecord(**content["sources"]),
            FileRecord(**content["thesaurus"]) if content["thesaurus"] else None,
            version,
            **{key: content[key] for key in _KEYS_OF_FORMAT_3 if key in content},
        )
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise IndexFault(
            f"{path} is damaged or is not an index's manifest ({error}). Restore it from a copy, "
            "or build again with --overwrite, which reuses every sound shard."
        ) from error
