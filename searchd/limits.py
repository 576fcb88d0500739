"""The stated limits. `docs/operations.md` lists them, and `/info` reports them."""

from dataclasses import dataclass

from lra_frontend.deadline import Deadline
from lra_frontend.refusals import over_limit as over_limit

BODY_BYTES = 16 << 20
BATCH = 50_000
GAP = 16
MEMBER_WORDS = 16
PHRASE_WORDS = 2 * MEMBER_WORDS + GAP  # Any phrase of a pair can be asked for as a query.
QUERY_LENGTH = 2_000
QUERY_DEPTH = 32
QUERY_OPERANDS = 128
WINDOW = 1_000_000
ALTERNATIVES = 256
COMBINATIONS = 10_000
WALKED_WORDS = 4_000_000
SPELLINGS = 2_000
FORMS = 1_000
WHERE = 256
PREFIX_EXPANSION = 100_000
PARAGRAPH_WORK = 64_000_000
CQL_TOKENS = 1_000
CQL_EXPRESSION = 10_000
CQL_PARAGRAPH = 1 << 29  # It is held as bits, a few times over.
GRAMMAR = 200
LISTING = 2_000_000
PAGE = 10_000
SEARCH_BATCH = 1_000
HITS = 100_000
BOOST = 1_000_000
SAMPLE = 100_000
SORTED = 10_000_000
CONTEXT = 1_000
BINS = 1_000
COLLOCATE_BATCH = 1_000
WORD_BATCH = 20_000
SIMILAR = 200
SUM_BATCH = 1_000
SUM_WORDS = 200
TEXT_CHARACTERS = 100_000_000


@dataclass(frozen=True)
class Allowance:
    """The limits that an operator sets, since they depend on the corpus and the machine."""

    seconds: float = 60.0
    group_bytes: int = 512 << 20


def check_limit(name: str, amount: int, most: int, what: str) -> None:
    if amount > most:
        raise over_limit(name, f"at most {most:,} {what}")


class Budget(Deadline):
    """What one request may spend. Work calls `check` between kernel calls, which are short."""

    def __init__(self, allowance: Allowance, seconds_left: float | None = None) -> None:
        super().__init__(allowance.seconds, "--timeout", seconds_left)
        self.allowance = allowance

    def check_groups(self, size: int) -> None:
        """Check the time, and the bytes that the distinct phrases or collocates take."""
        self.check()
        if size > self.allowance.group_bytes:
            raise over_limit(
                "groups",
                f"the distinct rows take more than {self.allowance.group_bytes >> 20} MiB. Ask "
                "for less at once, such as one gap at a time, or raise --group-mib.",
            )


def stated_limits(allowance: Allowance) -> dict[str, float]:
    """Every limit, under the name by which a refusal gives it."""
    return {
        "alternatives": ALTERNATIVES,
        "batch": BATCH,
        "bins": BINS,
        "body": BODY_BYTES,
        "combinations": COMBINATIONS,
        "context": CONTEXT,
        "cql_expression": CQL_EXPRESSION,
        "cql_paragraph": CQL_PARAGRAPH,
        "cql_tokens": CQL_TOKENS,
        "gap": GAP,
        "grammar": GRAMMAR,
        "groups": allowance.group_bytes,
        "hits": HITS,
        "listing": LISTING,
        "member_words": MEMBER_WORDS,
        "page": PAGE,
        "paragraph": PARAGRAPH_WORK,
        "phrase_words": PHRASE_WORDS,
        "prefix_expansion": PREFIX_EXPANSION,
        "query_depth": QUERY_DEPTH,
        "query_length": QUERY_LENGTH,
        "query_operands": QUERY_OPERANDS,
        "sample": SAMPLE,
        "sorted": SORTED,
        "spellings": SPELLINGS,
        "text": TEXT_CHARACTERS,
        "time": allowance.seconds,
        "walked_words": WALKED_WORDS,
        "where": WHERE,
        "window": WINDOW,
    }
