"""Tries near misses on the wrong bills. With too many to try, it tries the likeliest first."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import polars as pl

from ratewell_reports._audit.cases import CASE, SIZE, Cases
from ratewell_reports._audit.line_slips import amount_slips, line_slips
from ratewell_reports._audit.near_miss import MISS, PRICED, NearMiss, price
from ratewell_reports._audit.price_slips import PRICE
from ratewell_reports._repricing import Repricer

_LINES = 0
"""The number of the one step that needs the right bill's lines. Near misses follow from 1."""
_SAMPLE_SHARE, _LONG_SHOT_SHARE, _SECOND_CAUSE_SHARE = 10, 5, 20
"""Each may take one part in so many of the allowance."""
_CHANCE_FITS_ONE_IN = 100
_WORTH_A_RUN = 2000
_COST = "#cost"


class Search:
    """One search. `allowance` is the number of rows that may be priced again, or None for any."""

    def __init__(
        self,
        cases: Cases,
        misses: Sequence[NearMiss],
        typos: pl.DataFrame,
        repricer: Repricer,
        allowance: int | None,
    ) -> None:
        self._rows = cases.rows
        self._typos = typos
        self._repricer = repricer
        self._allowance = allowance
        self._amounts = cases.bills.select(CASE, amount="billed").unique()
        self._misses = dict(enumerate(misses, _LINES + 1))
        # In one query, so that what the conditions share is worked out once.
        conditions = {f"#{number}": miss.applies for number, miss in self._misses.items()}
        applies = self._rows.lazy().select(CASE, **conditions).collect()
        sizes = self._rows.select(CASE, SIZE)
        picks = {_LINES: sizes.unique(CASE)}
        for number, miss in self._misses.items():
            picks[number] = miss.picks(sizes.filter(applies[f"#{number}"]))
        self._untried = {
            number: picked.select(CASE, pl.col(SIZE).cast(pl.Int64).alias(_COST))
            for number, picked in picks.items()
            if picked.height
        }
        free = amount_slips(cases.bills).with_columns(pl.lit(None, pl.UInt32).alias(MISS))
        self._fits = [free.select(CASE, MISS, *PRICED)]

    def run(self) -> tuple[pl.DataFrame, pl.Series]:
        """Return the near misses that give a billed amount, and the cases not searched in full."""
        everything = self._rows[CASE].unique().sort()
        cost = sum(int(due[_COST].sum()) for due in self._untried.values())
        kinds = [list(numbers) for _, numbers in groupby(self._untried, self._kind)]
        if self._allowance is None:
            for numbers in kinds:  # all at once might not fit in memory
                self._try(numbers, everything)
        elif cost <= self._allowance:
            self._try(list(self._untried), everything)
        else:
            step = max(2, cost * _SAMPLE_SHARE // max(1, self._allowance))
            whole = self._allowance
            self._follow_sample(everything.gather_every(step, step // 2))
            # What the sample did not show is rare, and worth only part of the allowance.
            self._allowance = min(self._allowance, whole // _LONG_SHOT_SHARE)
            self._try_in_turn(kinds)
            self._allowance = min(self._allowance, whole // _SECOND_CAUSE_SHARE)
            self._try(list(self._untried), everything)
        capped = pl.concat(due[CASE] for due in self._untried.values()).unique()
        return self._best_fits().sort(MISS, maintain_order=True), capped

    def _best_fits(self) -> pl.DataFrame:
        """Return the fits so far. A mistyped price is fitted to the bills, so it gives way."""
        fits, is_typo = pl.concat(self._fits), pl.col("kind") == PRICE
        others = fits.filter(~is_typo)
        typos = fits.filter(is_typo).join(others, on=(CASE, "amount"), how="anti")
        return pl.concat([others, typos])

    def _follow_sample(self, sample: pl.Series) -> None:
        """Try everything on a sample, and what explains it on the rest, since faults repeat."""
        self._try(list(self._untried), sample)
        found = self._best_fits().drop_nulls(MISS).group_by(CASE, "amount").agg(MISS)
        left = [set(numbers) for numbers in found[MISS].to_list()]
        in_sample = int(self._amounts[CASE].is_in(sample.implode()).sum())
        rivals: dict[int, set[int]] = {}
        while left:
            counts = Counter(number for numbers in left for number in numbers)
            best = min(counts, key=lambda number: (-counts[number], number))
            if counts[best] <= max(1, in_sample // _CHANCE_FITS_ONE_IN):
                break  # so few fits may be chance, and are not worth a pass over every case
            rivals[best] = set().union(*(numbers for numbers in left if best in numbers))
            left = [numbers for numbers in left if best not in numbers]
        self._try_in_turn([[best] for best in rivals])
        # Near misses that fitted together in the sample are likely to do so elsewhere.
        for best, numbers in rivals.items():
            self._try(sorted(numbers), pl.concat(self._fits).filter(pl.col(MISS) == best)[CASE])

    def _try_in_turn(self, steps: Sequence[Sequence[int]]) -> None:
        """Give each step only the cases still unexplained. Small steps share one billing run."""
        waiting: list[int] = []
        cases = self._unexplained()
        for numbers in steps:
            waiting += numbers
            if self._costs(waiting, cases)[_COST].sum() >= _WORTH_A_RUN:
                self._try(waiting, cases)
                waiting, cases = [], self._unexplained()
        if waiting:
            self._try(waiting, cases)

    def _unexplained(self) -> pl.Series:
        return self._amounts.join(pl.concat(self._fits), on=(CASE, "amount"), how="anti")[CASE]

    def _try(self, numbers: Sequence[int], cases: pl.Series) -> None:
        cases = self._affordable(numbers, cases)
        if cases.is_empty():
            return
        chosen = pl.col(CASE).is_in(cases.implode())
        work = []
        for number in numbers:
            due = self._untried[number].filter(chosen)
            if due.is_empty():
                continue
            self._untried[number] = self._untried[number].filter(~chosen)
            rows = self._rows.filter(pl.col(CASE).is_in(due[CASE].implode()))
            if number == _LINES:
                slips = line_slips(rows, self._repricer, self._typos)
                self._keep(slips.with_columns(pl.lit(_LINES, pl.UInt32).alias(MISS)))
            else:
                work.append((number, self._misses[number], rows))
        for priced in price(work, self._repricer):
            self._keep(priced)

    def _affordable(self, numbers: Sequence[int], cases: pl.Series) -> pl.Series:
        """Return as many of the cases as the allowance covers, the largest differences first."""
        if self._allowance is None:
            return cases
        if self._allowance == 0:
            return cases.clear()
        costs = self._costs(numbers, cases).filter(pl.col(_COST) <= self._allowance).sort(CASE)
        costs = costs.filter(pl.col(_COST).cum_sum() <= self._allowance)
        self._allowance -= int(costs[_COST].sum())
        return costs[CASE]

    def _costs(self, numbers: Sequence[int], cases: pl.Series) -> pl.DataFrame:
        due = pl.concat(self._untried[number] for number in numbers)
        return due.filter(pl.col(CASE).is_in(cases.implode())).group_by(CASE).agg(pl.sum(_COST))

    def _keep(self, priced: pl.DataFrame) -> None:
        fits = priced.join(self._amounts, on=(CASE, "amount"), how="semi", maintain_order="left")
        self._fits.append(fits.select(CASE, MISS, *PRICED))

    def _kind(self, number: int) -> str:
        return "" if number == _LINES else self._misses[number].kind
