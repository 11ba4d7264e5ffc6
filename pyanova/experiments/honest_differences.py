"""``TukeyHSD``."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import Names
from pyanova.arguments import flag, method, probability, public
from pyanova.design.encoding import Block
from pyanova.display.layout import matrix_lines
from pyanova.display.numbers import format_number, format_numbers, r_round, signif
from pyanova.display.results import Listing
from pyanova.distributions.studentized_range import range_critical, range_tail
from pyanova.errors import ArgumentError, LimitError, quoted, warn
from pyanova.experiments.balance import disturbing_terms
from pyanova.experiments.term_tables import (
    TermTable,
    factor_blocks,
    term_table,
    unweighted_variance,
)
from pyanova.holding import inner
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import AovModel
from pyanova.plots.canvas import Drawing, Panels, decorate, panels
from pyanova.plots.intervals import draw_intervals, height_for
from pyanova.settings import OPTIONS

_MAX_MEANS = 2000


@dataclass(frozen=True, eq=False, repr=False)
class HonestDifferences(Listing):
    """A DataFrame of differences for each term, such as ``result["A:B"]``."""

    _opening: tuple[str, ...] = ()
    conf_level: float = 0.95

    if TYPE_CHECKING:

        def __getitem__(self, key: str | int) -> pd.DataFrame: ...

    def to_frame(self) -> pd.DataFrame:
        """Return the tables one above another, indexed by term and comparison."""
        return pd.DataFrame(pd.concat(self._parts))

    def _lines(self) -> list[str]:
        lines = list(self._opening)
        for name, table in self._parts.items():
            p_values = [r_round(p, OPTIONS["digits"]) for p in table["p adj"]]
            rounded = table.assign(**{"p adj": p_values})
            # A difference with an empty cell is missing; one without an error is undefined.
            cells = [
                [
                    "NaN" if cell == "NA" and not math.isnan(difference) else cell
                    for cell, difference in zip(format_numbers(own), table["diff"], strict=True)
                ]
                for _, own in rounded.items()
            ]
            rows = matrix_lines(list(table.index), list(table.columns), cells)
            lines += [self._title(name), *rows, ""]
        return lines


def _differences(term: TermTable, fit: LinearFit, ordered: bool, level: float) -> pd.DataFrame:
    size = len(term.values)
    if size > _MAX_MEANS:
        raise LimitError(
            f"A term has {size:,} means; the limit is {_MAX_MEANS:,}. Choose terms with which=."
        )
    order = np.arange(size)
    if ordered:  # by twelve digits, so that equal means keep the order of their levels
        order = np.argsort([signif(mean, 12) for mean in term.values], kind="stable")
    earlier, later = (order[ends] for ends in np.triu_indices(size, 1))
    difference, labels = term.values[later] - term.values[earlier], list(map(":".join, term.cells))
    with np.errstate(all="ignore"):
        reciprocals = 1 / term.counts[earlier] + 1 / term.counts[later]
        unit = np.sqrt(unweighted_variance(fit) / 2 * reciprocals)
        margin = unit * range_critical(1 - level, size, fit.df_residual)
        p = range_tail(np.abs(difference) / unit, size, fit.df_residual)
    limits = {"lwr": difference - margin, "upr": difference + margin}
    names = [f"{labels[j]}-{labels[i]}" for i, j in zip(earlier, later, strict=True)]
    return pd.DataFrame({"diff": difference, **limits, "p adj": p}, names)


def _warn_of_imbalance(fit: LinearFit, blocks: list[Block]) -> None:
    if disturbed := disturbing_terms(fit, blocks):
        term, other = next(iter(disturbed.items()))
        warn(
            f"The design is unbalanced: the cells of {term} do not have the same mix of {other}. "
            f"These are R's numbers, but for {quoted(disturbed)} the differences and standard "
            "errors are not those of the LS-means, and may depend on the order of the terms. Use "
            f'pairs(emmeans(fit, "~ {term}")).'
        )


@public
def TukeyHSD(
    x: AovModel, which: Names | None = None, ordered: bool = False, conf_level: float = 0.95
) -> HonestDifferences:
    """Compare all pairs of means of each term of an `aov` fit, or of the terms in `which`.

    As in R the means are those of `model_tables`. In an unbalanced design with several terms they
    depend on the order of the terms, and ``pairs(emmeans(...))`` is the better tool; a warning
    says so.

    >>> from pyanova import aov
    >>> TukeyHSD(aov("y ~ g", {"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")}))["g"].round(4)
         diff     lwr     upr   p adj
    b-a   4.0  0.4156  7.5844  0.0363
    """
    if not isinstance(x, AovModel):
        raise ArgumentError(
            "TukeyHSD() needs a fit from aov() without Error(). Otherwise use emmeans()."
        )
    fit = inner(x)
    level, blocks = probability("conf_level", conf_level), factor_blocks(fit, "TukeyHSD", which)
    if redundant := [block.label for block in blocks if not len(fit.kept_in(block.columns))]:
        warn(f"The term {redundant[0]} is wholly aliased, and is left out.")
    tables = {
        block.label: _differences(
            term_table(fit, block, means=True), fit, flag("ordered", ordered), level
        )
        for block in blocks
        if block.label not in redundant
    }
    fit.check_residuals()
    _warn_of_imbalance(fit, [block for block in blocks if block.label in tables])
    opening = (
        "  Tukey multiple comparisons of means",
        f"    {format_number(100 * level, 2)}% family-wise confidence level",
        *(["    factor levels have been ordered"] if ordered else []),
        *("", f"Fit: {fit.call.on_one_line()}", ""),
    )
    return HonestDifferences(tables, _opening=opening, conf_level=level)


@method(generics.plot, HonestDifferences)
def _plot_tukey(
    x: HonestDifferences, *, ax: Panels | None = None, **decorations: object
) -> Drawing:
    axes = panels(ax, len(x), height=height_for(max(len(x[term]) for term in x)) + 0.4)
    for own, term in zip(axes, x, strict=True):
        draw_intervals(own, x[term])
        main = f"{100 * x.conf_level:g}% family-wise intervals"
        decorate(own, decorations, "plot", main=main, xlab=f"Difference in means of {term}")
    return Drawing(x.to_frame(), axes)
