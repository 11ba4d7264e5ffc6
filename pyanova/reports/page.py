"""The sections of the report."""

from __future__ import annotations

import base64
import io
import itertools
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

import pyanova
from pyanova import LinearModel
from pyanova.core.fit import as_fit, with_one_response
from pyanova.design.encoding import Design
from pyanova.design.evaluation import column_names
from pyanova.design.functions.factors import crossed
from pyanova.design.values import as_factor
from pyanova.display.markup import Markup, joined, page, table, tag
from pyanova.display.numbers import fraction_text
from pyanova.display.results import captions_of
from pyanova.files.export import display_cells, is_numeric, labelled
from pyanova.plots.canvas import pyplot
from pyanova.reports.code import Comparison, reproducing_code
from pyanova.syntax.deparse import quote_name
from pyanova.terms.estimable.functions import TYPE_NAMES

_ALPHA = 0.05
_MAX_ROWS_SHOWN = 400
_MAX_LEVELS_COMPARED = 26
_MAX_POINTS_DRAWN = 200_000
_MEANING = {
    1: "Each term is adjusted for the terms before it, so the order of the formula matters.",
    2: "Each term is adjusted for all others that do not contain it.",
    3: "Each term is adjusted for all others; a main effect compares equally weighted means.",
}


def _note(text: object) -> Markup:
    return tag("p", text, class_="note")


def _table(result: Any) -> Markup:
    frame = labelled(result if isinstance(result, pd.DataFrame) else result.to_frame())
    columns = [column for _, column in frame.head(_MAX_ROWS_SHOWN).items()]
    rows = zip(*map(display_cells, columns), strict=True)
    cut = []
    if len(frame) > _MAX_ROWS_SHOWN:
        cut.append(f"The first {_MAX_ROWS_SHOWN} of {len(frame):,} rows.")
    body = table(list(frame.columns), rows, list(map(is_numeric, columns)))
    return joined(body, *map(_note, [*cut, *getattr(result, "mesg", ())]))


def _picture(drawing: pyanova.Drawing, description: str) -> Markup:
    buffer = io.BytesIO()
    drawing.figure.savefig(buffer, format="png", dpi=150, metadata={"Software": None})
    width = round(85 * drawing.figure.get_figwidth())
    pyplot().close(drawing.figure)
    source = "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
    return tag("img", src=source, alt=description, width=str(width))


def _attempt(what: str, part: Callable[..., Markup], *arguments: object) -> Markup:
    """Return a part with any warnings under it, or else say why it is not there."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", pyanova.PyanovaWarning)
        try:
            made = part(*arguments)
        except pyanova.PyanovaError as problem:
            return _note(f"{what} is left out. {problem}")
    own = [str(w.message) for w in caught if issubclass(w.category, pyanova.PyanovaWarning)]
    return joined(made, *map(_note, dict.fromkeys(own)))


def _design(fit: LinearModel) -> Markup:
    cells = pyanova.cell_table(fit)
    above, below = captions_of(cells)
    margins = '"(all)" marks a plain mean over the rows.'
    return joined(tag("p", *above), _table(cells), *map(_note, [*below, margins]))


def _effect_sizes(tests: pyanova.AnovaTable) -> pd.DataFrame:
    frame = tests.to_frame().drop("(Intercept)", errors="ignore")
    squares, df, error = frame["Sum Sq"], frame["Df"], frame.iloc[-1]
    partial = (squares / (squares + error["Sum Sq"])).iloc[:-1].where(df > 0)
    return frame.assign(**{"Partial η²": partial})


def _hypotheses(fit: LinearModel, kind: int) -> Markup:
    if (cells := as_fit(fit).means_basis().cells) and len(cells.count) > 60:
        return _note("With more than 60 cells, the hypotheses are left out; see hypotheses().")
    tested = pyanova.hypotheses(fit, kind)
    frame = tested.to_frame()
    rows = ([term, *map(fraction_text, row)] for term, *row in frame.itertuples())
    body = table(["term", *frame.columns], rows, [False, *[True] * frame.shape[1]])
    above, below = captions_of(tested)
    return joined(tag("p", " ".join(above)), body, *map(_note, below))


def _normality(fit: LinearModel) -> Markup:
    test = pyanova.shapiro_test(fit.residuals)
    statistic = f"W = {float(test.statistic.iloc[0]):.4f}"
    return _verdict("Shapiro-Wilk test of the residuals", statistic, test.p_value, "non-normality")


def _equal_variances(fit: LinearModel) -> Markup:
    model = as_fit(fit)
    if not model.design.levels:
        raise pyanova.ModelError("The model has no factor.")
    cells = crossed([as_factor(model.frame.variables[k]) for k in model.design.levels], ".")
    row = pyanova.leveneTest(fit.residuals.to_numpy(), cells.to_pandas()).to_frame().iloc[0]
    name, statistic = "Levene's test across cells, about medians", f"F = {row['F value']:.3f}"
    return _verdict(name, statistic, row["Pr(>F)"], "unequal variances")


def _verdict(name: str, statistic: str, p: float, fault: str) -> Markup:
    if pd.isna(p):
        return _note(f"{name} needs more observations.")
    reading = tag("span", f"There is evidence of {fault}.", class_="bad")
    reading = reading if p < _ALPHA else joined(f"There is no clear evidence of {fault}.")
    return tag("p", f"{name}: {statistic}, p = {p:.3g}. ", reading)


def _factor_columns(design: Design) -> dict[str, str]:
    """Return the column behind each factor that is made from just one."""
    read = {k: column_names(design.terms.variables[k]) for k in design.levels}
    return {label: names[0] for label, names in read.items() if len(names) == 1}


def planned_comparisons(fit: LinearModel, tests: pyanova.AnovaTable) -> list[Comparison]:
    """Compare each factor's levels, within those of the factors it significantly interacts with."""
    design, p = as_fit(fit).design, tests["Pr(>F)"]
    strong = [set(term) for term in design.terms.terms if p.get(":".join(term), 1) < _ALPHA]
    columns, comparisons = _factor_columns(design), []
    for label, name in columns.items():
        by = [columns[k] for k in columns if k != label and any({k, label} <= t for t in strong)]
        if len(design.levels[label]) <= _MAX_LEVELS_COMPARED:
            comparisons.append(Comparison(name, tuple(by)))
    return comparisons


def _means(fit: LinearModel, comparison: Comparison) -> Markup:
    means = pyanova.emmeans(fit, comparison.specs)
    letters = pyanova.cld(means, Letters=list("abcdefghijklmnopqrstuvwxyz"))
    return joined(_table(letters), _table(pyanova.summary(pyanova.pairs(means))))


def _interaction_plots(fit: LinearModel) -> Iterator[Markup]:
    def drawn(formula: str) -> Markup:
        description = f"LS-means with 95% intervals: {formula}"
        return _picture(pyanova.emmip(fit, formula, CIs=True), description)

    names = list(_factor_columns(as_fit(fit).design).values())
    pairs = list(itertools.islice(itertools.combinations(names, 2), 6)) or [("", k) for k in names]
    for trace, across in pairs:
        left = f"{quote_name(trace)} " if trace else ""
        yield _attempt("A plot", drawn, f"{left}~ {quote_name(across)}")
    yield _note("LS-means with 95% intervals. Lines that are not parallel suggest an interaction.")


def _residual_plots(fit: LinearModel) -> Markup:
    if len(as_fit(fit).frame) > _MAX_POINTS_DRAWN:
        return _note(f"With more than {_MAX_POINTS_DRAWN:,} rows, residual plots are left out.")
    return joined(
        _picture(pyanova.plot(fit, which=[1, 2]), "Residuals against fitted values and quantiles"),
        _picture(pyanova.residual_plots(fit), "Residuals against each factor, and their histogram"),
    )


def write_report(
    fit: LinearModel,
    data: pd.DataFrame,
    kind: int,
    file: str,
    reading: Mapping[str, object],
    notes: Sequence[str],
) -> str:
    """Return the page for a fit, with tests of one type."""
    if with_one_response(as_fit(fit), "report").estimates.null_space and kind == 3:
        kind, notes = 2, [*notes, "Cells are empty or terms confounded, so the tests are Type II."]
    tests = pyanova.anova(fit) if kind == 1 else pyanova.Anova(fit, type=2 if kind == 2 else 3)
    comparisons, summary = planned_comparisons(fit, tests), pyanova.summary(fit)
    sections = [
        tag(
            "p",
            f"{pyanova.nobs(fit):,} observations from {file}. R² = {summary.r_squared:.3f}; "
            f"residual SD = {summary.sigma:.4g} on {fit.df_residual:,} degrees of freedom.",
        ),
        *map(_note, notes),
        tag("h2", "Design"),
        _attempt("The table of cells", _design, fit),
        tag("h2", f"Analysis of variance, Type {TYPE_NAMES[kind - 1]}"),
        _table(_effect_sizes(tests)),
        _note(_MEANING[kind]),
        tag("h3", "The hypotheses tested"),
        _attempt("The table of hypotheses", _hypotheses, fit, kind),
        tag("h2", "Assumptions"),
        _attempt("The test of normality", _normality, fit),
        _attempt("The test of equal variances", _equal_variances, fit),
        _attempt("The plot of residuals", _residual_plots, fit),
        *([tag("h2", "LS-means and comparisons"), *_interaction_plots(fit)] if comparisons else []),
    ]
    for comparison in comparisons:
        if comparison.by:
            title = f"{comparison.factor} at each level of {' and '.join(comparison.by)}"
            reason = f"They are compared in slices, as the interaction has p < {_ALPHA}."
            sections += [tag("h3", title), _note(reason)]
        else:
            sections += [tag("h3", comparison.factor)]
        sections += [_attempt("This comparison", _means, fit, comparison)]
    r, python = reproducing_code(fit, data, kind, comparisons, file, reading)
    sections += [
        tag("h2", "Code that reproduces this"),
        *(tag("h3", "Python"), tag("pre", python, id="python-code")),
        *(tag("h3", "R"), tag("pre", r, id="r-code")),
        _note(f"Made with pyanova {pyanova.__version__}."),
    ]
    return page(f"Analysis of {as_fit(fit).design.terms.formula}", *sections)
