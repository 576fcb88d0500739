"""A batch of pairs or queries, prepared once and then matched against each shard."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from indexer.compiled import I64
from indexer.shard.lemmas import narrow_terms
from indexer.shard.reader import Shard
from searchd.limits import Budget
from searchd.query.branching import Branches
from searchd.query.regions import Program, count_one_word, find_regions
from searchd.query.variants import Accents, Match
from searchd.query.walk import END, ITEM, START, View, Walker, Walks, view_of
from searchd.query.where import Where

# Shards that are taken together cannot go to another thread, so they hold about this much work.
_LIGHT_WORK = 1 << 19


@dataclass(frozen=True)
class Selection:
    """Each item is either one of `walks` or, if it needs the algebra, one of `programs`.

    With `branches`, an item can be several of `walks`.
    """

    walks: Walks
    programs: dict[int, Program]
    where: Where
    match: Match
    accents: Accents
    branches: Branches | None = None

    def __len__(self) -> int:
        return len(self.walks.bounds) // 2 if self.branches is None else len(self.branches.firsts)

    @property
    def written(self) -> bool:
        return self.match == "written"

    @property
    def lists_spellings(self) -> bool:
        """Whether `US` and `us` are two rows of a listing. A pair's members have one spelling."""
        return self.written and not np.diff(self.walks.bounds)[1::2].any()

    @property
    def member_words(self) -> I64:
        """For each item, how many words of a passage stand before and after its `between`."""
        sides = np.diff(self.walks.bounds).reshape(-1, 2)
        if self.branches is not None:
            sides = sides[self.branches.firsts]
        return np.where(sides[:, 1:], sides, 1)

    @property
    def run_length(self) -> int:
        """`n` if this is one query of `n` wildcards, which finds every run of `n` words; or 0."""
        return self.programs[0].run_length if len(self) == len(self.programs) == 1 else 0

    @property
    def is_every_word(self) -> bool:
        return self.run_length == 1

    def add_counts(self, shard: Shard, counts: I64, budget: Budget) -> None:
        """Add each item's passages to `counts[item, order]`."""
        self.add_all_counts([shard], counts, budget)

    def add_all_counts(self, shards: Iterable[Shard], counts: I64, budget: Budget) -> None:
        """`add_counts` for each shard. Where there is little to do, one call takes many shards."""
        walker = Walker(self.walks, listing=False)
        walked = counts if self.branches is None else self._zeros()
        waiting = iter(shards)
        done = 0
        size = 1
        while run := [*islice(waiting, size)]:
            views = [self._view(shard, budget) for shard in run]
            for _ in walker.walk(views, walked, budget):
                pass
            for shard, view in zip(run, views, strict=True) if self.programs else ():
                self._count_programs(shard, view, counts, budget)
            done += len(run)
            size = (
                1 if self.programs else min(1 + _LIGHT_WORK * done // (walker.work + 1), 16 * done)
            )
        if self.branches is not None:
            self.branches.add_counts(walked, counts)

    def hits(self, shard: Shard, budget: Budget) -> Iterator[I64]:
        """Every passage, in no set order. The next step overwrites the rows of the last."""
        view = self._view(shard, budget)
        walked = Walker(self.walks, listing=True).walk([view], self._zeros(), budget)
        yield from walked if self.branches is None else map(self.branches.relabel, walked)
        for item, regions in self._regions(shard, view, budget) if self.programs else ():
            hits = np.zeros((len(regions), 4), np.int64)
            hits[:, ITEM] = item
            hits[:, START : END + 1] = regions
            yield hits

    def terms(self, shard: Shard) -> I64:
        """The range of word ids that each key stands for."""
        terms = shard.terms(self.walks.keys, self.walks.exact)
        if len(self.walks.lemmas.starts):
            narrow_terms(shard.vocabulary, shard.lemmas, self.walks.lemmas, 0, terms)
        return terms

    def _zeros(self) -> I64:
        return np.zeros((len(self.walks.bounds) // 2, 2), np.int64)

    def _count_programs(self, shard: Shard, view: View, counts: I64, budget: Budget) -> None:
        terms = self.terms(shard)
        to_run = {}
        for item, program in self.programs.items():
            if program.is_one_word and not self.where:
                counts[item, 0] += count_one_word(shard, program, terms, budget)
            else:
                to_run[item] = program
        within_sentence = self.walks.within_sentence
        for item, regions in find_regions(shard, view, to_run, terms, within_sentence, budget):
            counts[item, 0] += len(regions)

    def _view(self, shard: Shard, budget: Budget) -> View:
        if self.where:  # A new filter reads every value of its fields.
            budget.check()
        return view_of(shard, self.where, self.written)

    def _regions(self, shard: Shard, view: View, budget: Budget) -> Iterator[tuple[int, I64]]:
        terms = self.terms(shard)
        within_sentence = self.walks.within_sentence
        return find_regions(shard, view, self.programs, terms, within_sentence, budget)
