"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from searchd.commands.output import Format
from searchd.query.preparing import Within
from searchd.query.variants import Accents, Match

IndexFolder = Annotated[Path, Option("--index", metavar="DIR", help="The index folder.")]
RayAddress = Annotated[
    str | None,
    Option("--ray", metavar="ADDRESS", help="Run on the Ray cluster whose head is at HOST:PORT."),
]
GroupMib = Annotated[
    int,
    Option(min=1, max=2048, metavar="MIB", help="Room for the distinct phrases of one query."),
]
First = Annotated[str | None, Argument(metavar="QUERY|A", help="A query, or one member of a pair.")]
Second = Annotated[str | None, Argument(metavar="[B]", help="The other member of the pair.")]
Cql = Annotated[
    str | None,
    Option(metavar="QUERY", help='Tokens by lemma and tag, as in [pos="ADJ"] [lemma="tea"].'),
]
ByAttribute = Annotated[
    str | None,
    Option(
        metavar="ATTRIBUTE",
        help="With --cql: group or sort by this, such as lemma or pos.",
        show_default="the word in lower case",
    ),
]
Grammar = Annotated[
    Path | None,
    Option(metavar="FILE", help="The relations of word sketches.", show_default="built in"),
]
MinCount = Annotated[int, Option(metavar="N", help="Leave out words seen less often than this.")]
MinGap = Annotated[int, Option(metavar="N", help="Fewest words between the members.")]
MaxGap = Annotated[int, Option(metavar="N", help="Most words between the members.")]
MatchFlag = Annotated[
    Match,
    Option(
        "--match",
        help="stem ignores suffixes; lemma takes inflected forms; written minds case and signs.",
    ),
]
AccentsFlag = Annotated[Accents, Option("--accents", help="With ignore, cafe finds café.")]
WithinFlag = Annotated[Within, Option("--within", help="The unit that no passage crosses.")]
Limit = Annotated[int, Option(metavar="N", help="How many rows to list.")]
Offset = Annotated[int, Option(metavar="N", help="How many rows to skip.")]
FormatFlag = Annotated[
    Format, Option("--format", case_sensitive=False, help="How to print the answer.")
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The encoding of a file that is not in Unicode.")
]
Stop = Annotated[
    list[str] | None,
    Option("--stop", metavar="WORDS", help="Leave out these words.", show_default=False),
]
StopFile = Annotated[Path | None, Option(metavar="FILE", help="Leave out the words of this file.")]
Dispersion = Annotated[
    bool, Option("--dispersion", help="Give the range and Gries's DP over the documents.")
]
AllColumns = Annotated[
    bool, Option("--all-columns", help="Give CSV every column that the table has.")
]
JsonFlag = Annotated[bool, Option("--json", help="Short for --format json.")]

WhereFlag = Annotated[
    list[str] | None,
    Option(
        "--where",
        metavar="FIELD:VALUE",
        help="Only documents with this value, or in the range LOW..HIGH. Repeatable.",
        show_default=False,
    ),
]
