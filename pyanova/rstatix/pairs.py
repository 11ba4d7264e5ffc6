"""The samples that a formula names, the pairs of them to compare, and the table of the results."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pyanova.annotations import PAdjustment
from pyanova.arguments import as_list, choose, flag
from pyanova.arrays import Floats
from pyanova.classical.samples import Compared, without_gaps
from pyanova.design.data import Data
from pyanova.design.formula import parse_formula
from pyanova.design.values import Factor, as_factor
from pyanova.display.labels import label_of
from pyanova.distributions.p_values import P_ADJUST_METHODS, p_adjust
from pyanova.errors import ArgumentError, DataError, FormulaError, quoted, suggest
from pyanova.rstatix.frames import Frame, numbers_in, split
from pyanova.rstatix.rounding import rounded
from pyanova.rstatix.significance import stars
from pyanova.syntax.nodes import Constant, Symbol

Level: TypeAlias = str | float
Comparisons: TypeAlias = Sequence[Sequence[Level]]
"""Pairs of levels, such as ``[["a", "b"], ["b", "c"]]``."""

Pair: TypeAlias = tuple[str, str]
Row: TypeAlias = Mapping[str, object]

_ALL = ("all", ".all.")
_LEADING = ["estimate", "estimate1", "estimate2"]
_BRIEF = [".y.", "group1", "group2", "n", "n1", "n2", "statistic", "df", "p"]


def sides_of(formula: str) -> tuple[str, str | None]:
    """Return the two columns of ``y ~ group``. The second is None for ``y ~ 1``."""
    parsed = parse_formula(formula)
    left, right = parsed.left, parsed.right
    is_one = isinstance(right, Constant) and right.value == 1
    if not isinstance(left, Symbol) or not (is_one or isinstance(right, Symbol)):
        raise FormulaError(
            'The formula must name two columns, as in "y ~ group". Make a transformed response '
            "or a combined factor a column first."
        )
    return left.name, right.name if isinstance(right, Symbol) else None


class Samples(NamedTuple):
    """The `values` of a `response` with their `groups`. Both keep their gaps."""

    response: str
    values: Floats
    groups: Factor

    @classmethod
    def of(cls, rows: pd.DataFrame, formula: str) -> Samples:
        """Read ``y ~ group``, which must give at least two groups."""
        response, name = sides_of(formula)
        if name is None:
            raise FormulaError('The formula must name the groups, as in "y ~ group".')
        groups = as_factor(Data(rows)[name]).without_na_level().without_unused_levels()
        if len(groups.levels) < 2:
            raise DataError(
                f"The test needs at least 2 groups, and {name} has {len(groups.levels)}."
            )
        return cls(response, numbers_in(rows, response), groups)

    def at(self, level: str) -> Floats:
        """Return the values of one group."""
        return np.asarray(self.values[self.groups.codes == self.groups.levels.index(level)])

    def labels(self, pairs: Sequence[Pair]) -> dict[str, object]:
        """Return the columns that say what was compared."""
        first, second = zip(*pairs, strict=True)
        return {".y.": self.response, "group1": list(first), "group2": list(second)}


def _level(argument: str, given: object, levels: Sequence[str]) -> str:
    if (label := label_of(given)) not in levels:
        raise DataError(f"{argument} names {label!r}, which is no group. {suggest(label, levels)}")
    return label


def with_first(levels: Sequence[str], ref_group: str | None) -> list[str]:
    """Return the levels with the reference group, if there is one, in front."""
    if ref_group is None:
        return list(levels)
    if not isinstance(ref_group, str):  # which R would take for a position
        raise ArgumentError(f"ref_group must be text, such as {label_of(ref_group)!r}.")
    first = _level("ref_group", ref_group, levels)
    return [first, *(level for level in levels if level != first)]


def given_pairs(comparisons: Comparisons, levels: Sequence[str]) -> list[Pair]:
    """Return the pairs that the user lists, each in the order in which it is written."""
    listed = [[_level("comparisons", k, levels) for k in own] for own in _as_lists(comparisons)]
    return [(first, second) for first, second in listed]


def _as_lists(comparisons: Comparisons) -> list[list[object]]:
    listed = list(map(as_list, as_list(comparisons)))
    if not listed or any(len(own) != 2 or own[0] == own[1] for own in listed):
        raise ArgumentError(
            'comparisons must be pairs of groups, such as [["a", "b"], ["a", "c"]].'
        )
    return listed


def pairs_of(
    levels: Sequence[str], ref_group: str | None = None, comparisons: Comparisons | None = None
) -> list[Pair]:
    """Return the pairs to compare, with the reference group or else the earlier level first."""
    order = with_first(levels, ref_group)
    if comparisons is not None:
        listed = given_pairs(comparisons, levels)
        return [(a, b) if order.index(a) < order.index(b) else (b, a) for a, b in listed]
    if ref_group is not None:
        return [(order[0], other) for other in order[1:]]
    return list(itertools.combinations(order, 2))


def adjustment_of(p_adjust_method: object) -> PAdjustment:
    """Return the adjustment that is spelt or abbreviated."""
    return choose("p_adjust_method", p_adjust_method, P_ADJUST_METHODS)


class ComparisonPlan(NamedTuple):
    """What to compare. Unless `is_pairwise`, one group or two make a single, unadjusted test."""

    formula: str
    comparisons: Comparisons | None
    ref_group: str | None
    paired: bool
    is_pairwise: bool = False

    def _is_against_all(self, levels: Sequence[str]) -> bool:
        return self.ref_group in _ALL and self.ref_group not in levels and not self.is_pairwise

    def _is_family(self, data: pd.DataFrame) -> bool:
        """Return whether there are adjusted p-values. R settles that once, for the whole frame."""
        if (name := sides_of(self.formula)[1]) is None:
            return False
        # A missing label counts as a group here, though nothing is compared with it.
        groups = as_factor(Data(data)[name])
        return (
            self.is_pairwise
            or len(np.unique(groups.codes)) > 2
            or self._is_against_all(groups.levels)
        )

    def rows(self, data: pd.DataFrame, test: Callable[[Compared], Row]) -> pd.DataFrame:
        """Return a row for each comparison within one group of a frame."""
        response, name = sides_of(self.formula)
        if name is None and not self.is_pairwise:
            if flag("paired", self.paired) or self.comparisons or self.ref_group is not None:
                raise ArgumentError("paired, comparisons and ref_group need groups in the formula.")
            values = numbers_in(data, response)
            labels = {".y.": response, "group1": "1", "group2": "null model", "n": _size(values)}
            return pd.DataFrame([{**labels, **test(Compared(values, None, ""))}])
        samples = Samples.of(data, self.formula)
        if self._is_against_all(levels := samples.groups.levels):
            if self.comparisons is not None:
                raise ArgumentError('ref_group="all" cannot be combined with comparisons.')
            each = [(("all", level), samples.values, samples.at(level)) for level in levels]
        else:
            pairs = pairs_of(levels, self.ref_group, self.comparisons)
            each = [(pair, samples.at(pair[0]), samples.at(pair[1])) for pair in pairs]
        return pd.DataFrame([self._row(response, *own, test) for own in each])

    def _row(
        self, response: str, pair: Pair, x: Floats, y: Floats, test: Callable[[Compared], Row]
    ) -> Row:
        if flag("paired", self.paired) and len(x) != len(y):
            raise DataError(
                f"Paired groups must be of one size, and {quoted(pair)} have {len(x)} and {len(y)} "
                "rows. Rows are paired in their order, so keep those with missing values."
            )
        try:
            found = test(Compared(x, y, "", self.paired))
        except DataError as error:
            raise DataError(f"Comparing {pair[0]!r} with {pair[1]!r}: {error}") from None
        labels = {".y.": response, "group1": pair[0], "group2": pair[1]}
        return {**labels, "n1": _size(x), "n2": _size(y), **found}

    def table(
        self, data: Frame, test: Callable[[Compared], Row], p_adjust_method: str, detailed: bool
    ) -> pd.DataFrame:
        """Return the tests of all groups of a frame. Each group is a family of its own."""
        method, whole = adjustment_of(p_adjust_method), split(data)
        is_family = self._is_family(whole.rows)

        def of_group(rows: pd.DataFrame) -> pd.DataFrame:
            table = self.rows(rows, test)
            order = [*_LEADING, *table.columns] if flag("detailed", detailed) else _BRIEF
            table = table[[name for name in dict.fromkeys(order) if name in table]]
            if not is_family:
                return table
            # R adjusts p-values that have three digits, and stars them before it rounds again.
            adjusted = p_adjust(table["p"].to_numpy(), method)
            table = table.assign(p=rounded(table["p"]), **{"p.adj": rounded(adjusted)})
            return table.assign(**{"p.adj.signif": stars(adjusted)})

        return whole.each(of_group)


def _size(values: Floats) -> int:
    return len(without_gaps(values))
