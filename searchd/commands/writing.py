"""The commands that change an index: `index`, `merge`, `thesaurus` and `upgrade`."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from functools import partial
from itertools import islice
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

from corpus_tools import (
    EXIT_DAMAGED,
    Cleaner,
    Format,
    HygieneOptions,
    Markup,
    ParagraphMode,
    ReadOptions,
    Report,
    find_sources,
    flags,
)
from corpus_tools.reading.pipeline import read_outcomes, tally_outcomes
from indexer.building.batches import DEFAULT_SHARD_WORDS, MAX_SHARD_WORDS
from indexer.building.build import Job, Mode, index_documents, merge_shards, rebuild_thesaurus
from indexer.building.builders import Builders, local_builders
from indexer.building.upgrade import Upgrade, upgrade_index
from indexer.folder.index import Index
from indexer.folder.manifest import MANIFEST_FILE, Manifest, read_manifest
from indexer.folder.writer import outside_index
from indexer.tagging.taggers import BUILT_IN, SPACY
from indexer.text.language.table import find_language
from lra_frontend.cores import usable_cores
from lra_frontend.terminal.text import printable
from searchd.commands.compiling import counting_compiled_meanwhile
from searchd.commands.fields import AppendedFields, field_table
from searchd.commands.flags import IndexFolder, RayAddress
from searchd.commands.progress import BuildProgress, tell
from searchd.query.formats import require_format

_MOST_DEFAULT_WORKERS = 4
_CHANGES_SHOWN = 10

ShardWords = Annotated[
    int, Option(min=1, max=MAX_SHARD_WORDS, metavar="N", help="About how many words a shard holds.")
]
Workers = Annotated[
    int,
    Option(
        min=1,
        metavar="N",
        default_factory=lambda: min(usable_cores(), _MOST_DEFAULT_WORKERS),
        show_default=f"the cores, up to {_MOST_DEFAULT_WORKERS}",
        help="Processes on this machine.",
    ),
]
TextLanguage = Annotated[
    str | None,
    Option(
        metavar="CODE",
        show_default="en, or that of the index",
        help="The text's language, such as de or zh, which decides words, stems and lemmas.",
    ),
]
NoRanking = Annotated[
    bool, Option("--no-ranking", help="A smaller index, on which ranked search is slower.")
]
Tag = Annotated[
    str | None,
    Option(
        metavar="[spacy:NAME]",
        help="Give plain text lemmas and parts of speech, for CQL and word sketches. Alone it uses "
        "the built-in English tagger.",
        show_default=False,
    ),
]


class Command(TyperCommand):
    """Lets `--tag` stand without a value, which Typer cannot declare."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = [*args]
        for place, following in enumerate([*args[1:], ""][: len(args)]):
            if args[place] == "--":
                break
            if args[place] == "--tag" and not following.lower().startswith(SPACY):
                given[place] = f"--tag={BUILT_IN}"
        return super().parse_args(ctx, given)


@contextmanager
def _builders(
    ray: str | None, workers: int
) -> Iterator[Callable[[], AbstractContextManager[Builders]]]:
    if ray is None:
        yield partial(local_builders, workers)
        return
    from searchd.cluster.building import RayBuilders
    from searchd.cluster.connection import connected

    with connected(ray):
        yield lambda: nullcontext(RayBuilders())


def _code_of(text_language: str | None) -> str | None:
    return None if text_language is None else find_language(text_language).code


def _summary(manifest: Manifest) -> str:
    tokens = f"{manifest.tokens:,} annotated tokens, " if manifest.tokens else ""
    return (
        f"{manifest.documents:,} documents, {manifest.words:,} words, {tokens}"
        f"{len(manifest.shards):,} shards, {manifest.size / 1e6:,.1f} MB"
    )


def index(
    sources: Annotated[
        list[str], Argument(metavar="SOURCE", help="Files, folders, or - for standard input.")
    ],
    folder: IndexFolder,
    workers: Workers,
    append: Annotated[bool, Option("--append", help="Add to the index in the folder.")] = False,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace the index in the folder, once the new is whole.")
    ] = False,
    shard_words: ShardWords = DEFAULT_SHARD_WORDS,
    no_thesaurus: Annotated[
        bool, Option("--no-thesaurus", help="Derive no word vectors, and so no similar words.")
    ] = False,
    no_ranking: NoRanking = False,
    text_language: TextLanguage = None,
    tag: Tag = None,
    ray: RayAddress = None,
    file_format: flags.FileFormat = Format.AUTO,
    text_field: flags.TextField = None,
    columns: flags.TokenColumns = None,
    paragraphs: flags.Paragraphs = ParagraphMode.AUTO,
    markup: flags.FieldMarkup = Markup.AUTO,
    join_hyphens: flags.JoinHyphens = False,
    encoding: flags.Encoding = None,
    all_text: flags.AllText = False,
    keep_fields: flags.KeepFields = None,
    path_fields: flags.PathFields = None,
    metadata: flags.Metadata = None,
    strict: flags.Strict = False,
    drop_duplicate_documents: flags.DropDuplicateDocuments = False,
    drop_duplicate_paragraphs: flags.DropDuplicateParagraphs = False,
    language: flags.Language = None,
) -> None:
    """Index crawls and text files. An interrupted build resumes when it is run again."""
    if append and overwrite:
        raise typer.BadParameter("choose one of --append and --overwrite")
    code = _code_of(text_language)
    mode = Mode.APPEND if append else Mode.OVERWRITE if overwrite else Mode.CREATE
    appended = None
    if append and (folder / MANIFEST_FILE).exists():
        earlier = read_manifest(folder)
        if keep_fields:
            require_format(earlier, 2, "--keep-field")
        if tag:
            require_format(earlier, 3, "--tag")
        appended = AppendedFields(earlier)
    options = ReadOptions(
        text_field=text_field,
        paragraphs=paragraphs,
        encoding=encoding,
        all_text=all_text,
        keep_fields=tuple(keep_fields or ()),
        strict=strict,
        format=file_format,
        markup=markup,
        join_hyphens=join_hyphens,
        path_fields=path_fields,
        metadata=metadata,
        columns=columns,
    )
    hygiene = HygieneOptions(drop_duplicate_documents, drop_duplicate_paragraphs, language)
    found = outside_index(folder, find_sources(sources))
    report = Report()
    if ray:
        from searchd.cluster.reading import read_on_ray

        outcomes = read_on_ray(found, options, report, workers, folder)
    else:
        outcomes = read_outcomes(found, options, report, workers)
    with (
        counting_compiled_meanwhile(),
        _builders(ray, workers) as builders,
        Cleaner(hygiene, report) as cleaner,
        closing(tally_outcomes(outcomes, found, options, report)) as read,
        BuildProgress(report, found) as progress,
    ):
        job = Job(
            folder,
            shard_words,
            builders,
            progress,
            ranked=not no_ranking,
            tagger=tag or "",
            language=code,
        )
        documents = appended.watch(read) if appended else read
        manifest = index_documents(job, documents, cleaner, mode, thesaurus=not no_thesaurus)
    notes = appended.notes() if appended and report.kept else ()
    for line in (*report.lines(), *notes, *field_table(Index(folder, manifest))):
        tell(line)
    print(f"{folder}: {_summary(manifest)}")
    if report.damaged:
        raise typer.Exit(EXIT_DAMAGED)


def merge(
    folder: IndexFolder,
    workers: Workers,
    shard_words: ShardWords = DEFAULT_SHARD_WORDS,
    ray: RayAddress = None,
) -> None:
    """Join small neighbouring shards. No answer changes."""
    with _builders(ray, workers) as builders, BuildProgress() as progress:
        manifest = merge_shards(Job(folder, shard_words, builders, progress))
    print(f"{folder}: {_summary(manifest)}")


def thesaurus(folder: IndexFolder) -> None:
    """Derive the thesaurus again from all that the index holds."""
    with BuildProgress() as progress:
        manifest = rebuild_thesaurus(folder, progress)
    print(f"{folder}: {_summary(manifest)}")


def upgrade(
    folder: IndexFolder,
    workers: Workers,
    no_ranking: NoRanking = False,
    text_language: TextLanguage = None,
    tag: Tag = None,
    ray: RayAddress = None,
) -> None:
    """Give an index the newest format and a ranking, from its text. It resumes if interrupted."""
    code = _code_of(text_language)
    with _builders(ray, workers) as builders, BuildProgress() as progress:
        job = Job(
            folder,
            DEFAULT_SHARD_WORDS,
            builders,
            progress,
            ranked=not no_ranking,
            tagger=tag or "",
            language=code,
        )
        done = upgrade_index(job)
    if done is None:
        return print(f"{folder} already has the newest format{', and tags' if tag else ''}.")
    print(f"{folder}: format {done.after.format}, {_summary(done.after)}")
    return print(printable("\n".join(_what_changed(done))))


def _what_changed(done: Upgrade) -> list[str]:
    before = done.before
    after = done.after
    lines = [*_changes_of_text_model(done)] if before.model.version != after.model.version else []
    if before.language != after.language:
        name = after.model.language.name
        return [*lines, f"The language is now {name}, so any count can change."]
    if before.tokens != after.tokens:
        lines += [f"CQL now sees {after.tokens:,} tokens, and saw {before.tokens:,}."]
    if before.stemmer != after.stemmer:
        lines += [
            "The stemmer has changed, so counts that ignore suffixes can change for any word."
        ]
    if before.lemmatiser not in ("", after.lemmatiser):
        lines += ["The dictionary has changed, so counts by lemma can change for any word."]
    if before.segmenter != after.segmenter:
        lines += [f"The segmenter has changed, and the count of {len(done.changes):,} words."]
    return lines or ["No count or score has changed."]


def _changes_of_text_model(done: Upgrade) -> Iterator[str]:
    yield (
        f"The text model is now {done.after.model.version}. Counts can change only at symbols such "
        "as ™, fractions, the apostrophes ´ and ʼ, emoji and variation selectors, a dotted İ, "
        "the Arabic tatweel and stray accents."
    )
    if done.changes:
        shown = (f"{word} {by:+,}" for word, by in islice(done.changes.items(), _CHANGES_SHOWN))
        yield (
            f"The index had {done.before.words:,} words. The count of {len(done.changes):,} "
            f"different words changed, most of all: {', '.join(shown)}"
        )
    else:
        yield "In this index, no word's count changed."
    yield (
        "Documents with a URL have the field domain. For source, year or other fields, index the "
        "sources again with --overwrite."
    )
