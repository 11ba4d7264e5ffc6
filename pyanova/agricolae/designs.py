"""The tables of split, split-split and strip plots in blocks.

Each pools the sequential sums of squares of the full factorial, in which the block is a factor too.
In a layout each factor is a letter: r for the block, and a, b and c for the others.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.agricolae.results import DesignAnalysis
from pyanova.agricolae.treatments import labels_of, named_vectors
from pyanova.agricolae.trials import variation
from pyanova.annotations import Column
from pyanova.arguments import public
from pyanova.arrays import Floats
from pyanova.design.values import Factor, as_factor, as_numbers
from pyanova.display.anova_table import AnovaTable
from pyanova.display.numbers import format_number, r_round
from pyanova.distributions.classical import f_tail
from pyanova.errors import DataError, warn
from pyanova.holding import inner
from pyanova.models.linear.fitting import lm
from pyanova.moments import mean

_WITHIN_CELLS = "Residuals"


class _Layout(NamedTuple):
    """`rows` maps each row to the error that tests it, and `errors` each to the terms in it."""

    title: str
    rows: Mapping[str, str | None]
    errors: Mapping[str, Sequence[str]]
    lists_model: bool = False


_SPLIT = _Layout(
    "SPLIT PLOT",
    {"r": "Eb", "a": "Ea", "Ea": None, "b": "Eb", "a:b": "Eb", "Eb": None},
    {"Ea": ["r:a"], "Eb": ["r:b", "r:a:b"]},
)
_SPLIT_SPLIT = _Layout(
    "SPLIT-SPLIT PLOT",
    {**_SPLIT.rows, **dict.fromkeys(["r", "c", "c:a", "c:b", "c:a:b"], "Ec"), "Ec": None},
    {**_SPLIT.errors, "Ec": ["r:c", "r:a:c", "r:b:c", "r:a:b:c"]},
)
_STRIP = _Layout(
    "STRIP PLOT",
    {"r": None, "a": "Ea", "Ea": None, "b": "Eb", "Eb": None, "b:a": "Ec", "Ec": None},
    {"Ea": ["r:a"], "Eb": ["r:b"], "Ec": ["r:a:b", _WITHIN_CELLS]},
    lists_model=True,
)


class _Plots(NamedTuple):
    """The `factors` and the `response`, and the `names` of all under their letters and "y"."""

    factors: Mapping[str, Factor]
    response: Floats
    names: Mapping[str, str]

    def name_of(self, row: str) -> str:
        return ":".join(self.names.get(letter, letter) for letter in row.split(":"))

    def columns(self) -> dict[str, Column]:
        return {**{k: own.to_pandas() for k, own in self.factors.items()}, "y": self.response}

    def complete(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns()).dropna()


def _plots(**vectors: object) -> _Plots:
    """Read the block, the other factors and last the response."""
    *factors, (name, response) = named_vectors(vectors)
    by_letter = dict(zip("rabc", factors, strict=False))
    plots = _Plots(
        {letter: as_factor(value) for letter, (_, value) in by_letter.items()},
        as_numbers(response, f"The response {name}"),
        {**{letter: own for letter, (own, _) in by_letter.items()}, "y": name},
    )
    sizes = plots.complete().nunique()[list(by_letter)]
    if sizes.min() < 2:
        raise DataError(f"{plots.names[str(sizes.idxmin())]} needs at least 2 levels with data.")
    return plots


def _warn_of_imbalance(plots: _Plots) -> None:
    factors = plots.complete()[list(plots.factors)]
    counts = factors.groupby(list(factors), observed=True).size()
    if len(counts) < math.prod(factors.nunique()) or counts.nunique() > 1:
        warn(
            "The design is unbalanced: each block should have every treatment equally often. "
            "These are R's sequential sums of squares, whose F tests are not exact. Use lmer()."
        )


def _table(layout: _Layout, plots: _Plots) -> AnovaTable:
    fit = inner(lm("y ~ " + " * ".join(plots.factors), plots.complete()))
    sources = {
        frozenset(label.split(":")): (len(scores), float(np.sum(scores**2)))
        for label, scores in fit.scores(fit.design.term_blocks).items()
    }
    sources[frozenset([_WITHIN_CELLS])] = fit.df_residual, fit.rss

    def pooled(row: str) -> tuple[int, float]:
        terms = (frozenset(term.split(":")) for term in layout.errors.get(row, [row]))
        own = [sources.get(term, (0, 0.0)) for term in terms]
        if not (df := sum(df for df, _ in own)):
            raise DataError(
                f"The data leaves no df for {plots.name_of(row)}. The factors must be crossed: "
                "use the same labels in every block and plot."
            )
        return df, sum(squares for _, squares in own)

    rows = list(layout.rows)
    df, squares = map(np.array, zip(*map(pooled, rows), strict=True))
    against = [rows.index(error or row) for row, error in layout.rows.items()]
    is_tested = [error is not None for error in layout.rows.values()]
    with np.errstate(all="ignore"):
        f = np.where(is_tested, squares / df / (squares / df)[against], np.nan)
    columns = {"Df": df, "Sum Sq": squares, "Mean Sq": squares / df, "F value": f}
    heading = ("Analysis of Variance Table\n", f"Response: {plots.names['y']}")
    names = list(map(plots.name_of, rows))
    return AnovaTable({**columns, "Pr(>F)": f_tail(f, df, df[against])}, names, heading)


def _opening(layout: _Layout, plots: _Plots) -> list[str]:
    block, *others = (
        f"{plots.names[letter]} \t:  {' '.join(dict.fromkeys(labels_of(factor)))} "
        for letter, factor in plots.factors.items()
    )
    model = f"model Y: {plots.names['y']} ~ {' + '.join(map(plots.name_of, layout.rows))} "
    return [
        *("", f"ANALYSIS {layout.title}:  {plots.names['y']} ", "Class level information", ""),
        *(*others, block, ""),
        *(f"Number of observations:  {len(plots.response)} ", ""),
        *((model, "") if layout.lists_model else ()),
    ]


def _analysis(layout: _Layout, plots: _Plots, **first: pd.DataFrame) -> DesignAnalysis:
    """Print the analysis, and return it after any `first` parts."""
    table = _table(layout, plots)
    _warn_of_imbalance(plots)
    errors = table.to_frame().set_axis(list(layout.rows)).loc[list(layout.errors)]
    df = {f"gl.{name[1]}": int(own) for name, own in zip(layout.errors, errors["Df"], strict=True)}
    mean_squares = dict(zip(layout.errors, errors["Mean Sq"].tolist(), strict=True))
    grand = mean(plots.response[~np.isnan(plots.response)])
    closing = [
        f"cv({name[1]}) = {format_number(r_round(variation(own, grand), 1))} %"
        for name, own in mean_squares.items()
    ]
    closing.append(f"Mean = {format_number(grand)} ")
    print(*_opening(layout, plots), table, "", ", ".join(closing), "", sep="\n")
    return DesignAnalysis({**first, "ANOVA": table, **df, **mean_squares})


@public
def sp_plot(block: ArrayLike, pplot: ArrayLike, splot: ArrayLike, Y: ArrayLike) -> DesignAnalysis:
    """Print and return the analysis of a split plot: `pplot` on main plots, `splot` within them.

    Compare the levels of `pplot` with the result's ``gl_a`` and ``Ea``, and those of `splot` with
    ``gl_b`` and ``Eb``.

    >>> factors = np.indices((3, 2, 4)).reshape(3, -1)
    >>> model = sp_plot(*factors, np.arange(24) ** 2 % 7)
    <BLANKLINE>
    ANALYSIS SPLIT PLOT:  Y...
    >>> model.gl_a, model.gl_b
    (2, 12)
    """
    return _analysis(_SPLIT, _plots(block=block, pplot=pplot, splot=splot, Y=Y))


@public
def ssp_plot(
    block: ArrayLike, pplot: ArrayLike, splot: ArrayLike, ssplot: ArrayLike, Y: ArrayLike
) -> DesignAnalysis:
    """Do as `sp_plot`, with a third factor within the subplots, whose error is ``Ec``.

    >>> factors = np.indices((2, 2, 2, 2)).reshape(4, -1)
    >>> model = ssp_plot(*factors, np.arange(16) ** 2 % 7)
    <BLANKLINE>
    ANALYSIS SPLIT-SPLIT PLOT:  Y...
    >>> model.gl_a, model.gl_b, model.gl_c
    (1, 2, 4)
    """
    plots = _plots(block=block, pplot=pplot, splot=splot, ssplot=ssplot, Y=Y)
    return _analysis(_SPLIT_SPLIT, plots)


@public
def strip_plot(BLOCK: ArrayLike, COL: ArrayLike, ROW: ArrayLike, Y: ArrayLike) -> DesignAnalysis:
    """Print and return the analysis of two factors in strips that cross within each block.

    ``Ea`` is the error of `COL`, ``Eb`` that of `ROW`, and ``Ec`` that of their interaction.

    >>> factors = np.indices((3, 2, 4)).reshape(3, -1)
    >>> model = strip_plot(*factors, np.arange(24) ** 2 % 7)
    <BLANKLINE>
    ANALYSIS STRIP PLOT:  Y...
    >>> model.gl_a, model.gl_b, model.gl_c
    (2, 6, 6)
    """
    plots = _plots(BLOCK=BLOCK, COL=COL, ROW=ROW, Y=Y)
    data = pd.DataFrame(plots.columns(), pd.RangeIndex(1, len(plots.response) + 1))
    return _analysis(_STRIP, plots, data=data.set_axis(list(plots.names.values()), axis=1))
