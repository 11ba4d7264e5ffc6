"""``Anova`` of several responses, with or without a design on the responses.

With ``idata`` and ``idesign``, each within-subject term gives a matrix P of contrasts among the
responses, and each between-subject term is tested on the responses times P.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.annotations import Names
from pyanova.arguments import as_list, choose, flag, method
from pyanova.arrays import Floats
from pyanova.core.f_tests import total
from pyanova.design.encoding import INTERCEPT, Block, build_design
from pyanova.design.terms import are_unnamed
from pyanova.display.anova_table import AnovaTable
from pyanova.display.coefficients import coefficient_lines
from pyanova.display.layout import frame_lines
from pyanova.display.results import Result, lines_of
from pyanova.distributions.classical import f_tail
from pyanova.errors import ArgumentError, ModelError, note, quoted, warn
from pyanova.holding import Holder
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.sums_of_squares import adjusted_scores
from pyanova.models.multivariate.contrasts import Occasions, occasions_frame, occasions_matrix
from pyanova.models.multivariate.sphericity import epsilons, mauchly
from pyanova.models.multivariate.statistics import (
    SINGULAR_ERROR,
    STATISTICS,
    MultivariateTest,
    cross_product,
    is_singular,
    labelled_lines,
    multivariate_columns,
    multivariate_row,
)
from pyanova.settings import OPTIONS
from pyanova.terms.wald import ignored_blocks

_RULE = "-" * 42
_TESTS = ("Sum Sq", "num Df", "Error SS", "den Df", "F value", "Pr(>F)")
_CORRECTIONS = ("GG eps", "Pr(>F[GG])", "HF eps", "Pr(>F[HF])")
_MAUCHLY = ("Test statistic", "p-value")

Hypothesis = tuple[Floats, pd.DataFrame | None]
"""A between-subject term's scores on all responses, and the within-subject contrasts P."""


class TermHypotheses(NamedTuple):
    """The `hypotheses` on a `fit` of one `type`; the `singular` ones have no multivariate test."""

    fit: LinearFit
    hypotheses: Mapping[str, Hypothesis]
    type: str
    singular: tuple[str, ...]

    @property
    def is_repeated(self) -> bool:
        """Whether there is a design on the responses."""
        return any(P is not None for _, P in self.hypotheses.values())


@dataclass(frozen=True, eq=False, repr=False)
class MultivariateAnova(Holder[TermHypotheses], AnovaTable):
    """The multivariate tests of `Anova`. `summary` gives all four, and the univariate ones.

    If the error of a within-subject term is singular, only the `summary` can be shown, as in R.
    """

    _inner: TermHypotheses = field(kw_only=True)

    def to_frame(self) -> pd.DataFrame:
        """Return a new DataFrame with R's rows and columns."""
        if self._inner.singular:
            raise ModelError(SINGULAR_ERROR)
        return super().to_frame()

    def _lines(self) -> list[str]:
        if self._inner.singular:
            raise ModelError(SINGULAR_ERROR)
        return super()._lines()


def multivariate_anova(
    fit: LinearFit,
    kind: str,
    statistic: str,
    idata: Occasions | None,
    idesign: str | None,
    icontrasts: object,
) -> MultivariateAnova:
    """Return the Type II or III multivariate test of each term."""
    statistic, repeated = choose("test_statistic", statistic, STATISTICS), idata is not None
    if repeated != (idesign is not None):
        raise ArgumentError(
            "idata and idesign go together: the design of the responses, and its formula."
        )
    if len(fit.solution.aliased):
        raise ModelError("There are aliased coefficients in the model, as from an empty cell.")
    if kind == "II" and fit.design.terms.intercept and not fit.design.term_blocks:
        note("The model has only an intercept, so the equivalent Type III tests are given.")
        kind = "III"
    blocks = fit.design.blocks if repeated or kind == "III" else fit.design.term_blocks
    between = {b: adjusted_scores(fit, b, ignored_blocks(fit.design, b, kind)) for b in blocks}
    within: dict[str, pd.DataFrame | None] = {INTERCEPT: None}
    if idata is not None and idesign is not None:
        within = _within_contrasts(fit, idata, idesign, icontrasts)
    hypotheses = {
        _label(block, name): (scores, P)
        for name, P in within.items()
        for block, scores in between.items()
    }
    singular = tuple(
        name
        for name, (_, P) in hypotheses.items()
        if P is not None and is_singular(fit.residual_root, P.to_numpy())
    )
    rows = [
        [len(scores), *[np.nan] * 5]
        if name in singular
        else multivariate_row(
            statistic, _times(scores, P), _times(fit.residual_root, P), fit.df_residual
        )
        for name, (scores, P) in hypotheses.items()
    ]
    design = "Repeated Measures " if repeated else ""
    heading = f"\nType {kind} {design}MANOVA Tests: {statistic} test statistic"
    return MultivariateAnova(
        multivariate_columns(rows),
        list(hypotheses),
        (heading,),
        _inner=TermHypotheses(fit, hypotheses, kind, singular),
    )


def _times(matrix: Floats, P: pd.DataFrame | None) -> Floats:
    return matrix if P is None else matrix @ P.to_numpy()


def _label(block: Block, within: str) -> str:
    return ":".join(part for part in (block.label, within) if part != INTERCEPT) or INTERCEPT


def _within_contrasts(
    fit: LinearFit, idata: Occasions, idesign: str, icontrasts: object
) -> dict[str, pd.DataFrame | None]:
    frame, order = occasions_frame(idesign, idata, fit.responses or (), "idesign")
    unordered, ordered = as_list(icontrasts)
    kinds = {label: frame.kind_of(label) for label in frame.variables}
    design = build_design(
        frame,
        {k: ordered if v == "ordered" else unordered for k, v in kinds.items() if v != "numeric"},
    )
    matrix = pd.DataFrame(occasions_matrix(design, frame, order), columns=list(design.column_names))
    parts = {block.label: matrix.iloc[:, list(block.columns)] for block in design.blocks}
    for block in design.blocks:
        products = matrix.to_numpy().T @ parts[block.label].to_numpy()
        overlap = np.delete(products, block.columns, axis=0)
        if np.abs(overlap).max(initial=0) > 1e-8:
            raise ModelError(
                "The terms of idesign are not orthogonal. Use factors, fully crossed, with codings "
                "that sum to zero."
            )
    return dict(parts)


@dataclass(frozen=True, eq=False, repr=False)
class MultivariateSummary(Result):
    """What `summary` gives of a multivariate `Anova`; parts that do not apply are None."""

    type: str
    repeated: bool
    SSPE: pd.DataFrame | None
    multivariate_tests: Mapping[str, MultivariateTest] | None
    univariate_tests: AnovaTable | None = None
    sphericity_tests: AnovaTable | None = None
    pval_adjustments: pd.DataFrame | None = None
    _unnamed: bool = False

    def _lines(self) -> list[str]:
        lines = []
        if self.multivariate_tests is not None:
            design = "Repeated Measures " if self.repeated else ""
            lines += ["", f"Type {self.type} {design}MANOVA Tests:"]
            if self.SSPE is not None:
                lines += ["", "Sum of squares and products for error:"]
                lines += labelled_lines(self.SSPE, unnamed=self._unnamed)
            for name, test in self.multivariate_tests.items():
                lines += ["", _RULE, " ", f"Term: {name} "]
                lines += lines_of(replace(test, _shows_error=False))
        if self.univariate_tests is not None:
            title = f"Univariate Type {self.type} Repeated-Measures ANOVA Assuming Sphericity"
            lines += ["", title, "", *lines_of(self.univariate_tests)]
        if self.sphericity_tests is not None and self.pval_adjustments is not None:
            lines += ["", "", "Mauchly Tests for Sphericity", "", *lines_of(self.sphericity_tests)]
            lines += ["", "", "Greenhouse-Geisser and Huynh-Feldt Corrections"]
            lines += [" for Departure from Sphericity", ""]
            lines += self._correction_lines(self.pval_adjustments)
        return lines

    def _correction_lines(self, table: pd.DataFrame) -> list[str]:
        first = {name: table[name].to_numpy() for name in table.columns[:2]}
        digits = max(3, OPTIONS["digits"] - 2)
        names = list(table.index)
        lines = coefficient_lines(names, first, digits, zapped=["GG eps"], p_value="Pr(>F[GG])")
        return [*lines, "", *frame_lines(table.iloc[:, 2:])]


@method(generics.summary, MultivariateAnova)
def _summary(
    object: TermHypotheses,
    test_statistic: Names | None = None,
    univariate: bool | None = None,
    multivariate: bool = True,
) -> MultivariateSummary:
    fit, hypotheses, kind, singular = object
    repeated = object.is_repeated
    univariate = repeated if univariate is None else flag("univariate", univariate)
    if univariate and not repeated:
        raise ArgumentError("For a table of each response, use summary_aov(), or Anova() of each.")
    tests = {
        name: MultivariateTest.of(
            fit, _times(scores, P), P, test_statistic, name, singular=name in singular
        )
        for name, (scores, P) in hypotheses.items()
    }
    error = None if repeated else cross_product(fit.residual_root, fit.responses or ())
    summary = MultivariateSummary(
        kind,
        repeated,
        error,
        tests if flag("multivariate", multivariate) else None,
        _unnamed=are_unnamed(fit.responses, fit.design.terms),
    )
    if singular:
        warn(
            f"The error SSP matrix of {quoted(singular)} is singular, as with more occasions than "
            "subjects, so it has no multivariate tests, sphericity test or corrections. Its "
            'univariate test assumes sphericity; anova() with test="Spherical" gives corrections.'
        )
    return _with_univariate(summary, object) if univariate else summary


def _orthonormal(P: pd.DataFrame | None) -> Floats:
    assert P is not None
    return np.asarray(np.linalg.qr(P.to_numpy())[0])


def univariate_strata(tests: TermHypotheses) -> dict[str, pd.DataFrame]:
    """Return, for each within-subject term, the "Sum Sq" and "Df" of its tests and its error."""
    fit, strata = tests.fit, dict[str, dict[str, tuple[float, int]]]()
    for name, (scores, P) in tests.hypotheses.items():
        assert P is not None
        basis, rows = _orthonormal(P), strata.setdefault(str(P.columns[0]), {})
        rows.pop("Residuals", None)
        rows[name] = total(scores @ basis), len(scores) * P.shape[1]
        rows["Residuals"] = total(fit.residual_root @ basis), fit.df_residual * P.shape[1]
    return {k: pd.DataFrame(v.values(), list(v), ["Sum Sq", "Df"]) for k, v in strata.items()}


def univariate_tests(terms: TermHypotheses) -> pd.DataFrame:
    """Return each term's F test, its corrections and Mauchly's test, under the names of `summary`.

    "Stratum" tells the errors apart. Where sphericity cannot be tested, what concerns it is NaN.
    """
    fit, hypotheses, _, singular = terms
    rows, n = [], fit.df_residual
    for name, (scores, P) in hypotheses.items():
        assert P is not None
        basis = _orthonormal(P)
        fit.check_residuals(basis)
        errors, size = fit.residual_root @ basis, basis.shape[1]
        squares, df = total(scores @ basis), np.array([len(scores), n]) * size
        with np.errstate(all="ignore"):
            f = squares / df[0] / (total(errors) / df[1])
        row = [squares, df[0], total(errors), df[1], f, float(f_tail(f, *df))]
        if size > 1 and name not in singular:
            gg, hf = epsilons(errors, n)
            row += [gg, float(f_tail(f, *df * gg)), hf, float(f_tail(f, *df * min(hf, 1)))]
            row += mauchly(errors, n, len(basis))
        else:
            row += [np.nan] * len(_CORRECTIONS + _MAUCHLY)
        rows.append(row)
    table = pd.DataFrame(rows, list(hypotheses), [*_TESTS, *_CORRECTIONS, *_MAUCHLY], dtype=float)
    return table.assign(Stratum=[P.columns[0] for _, P in hypotheses.values() if P is not None])


def _with_univariate(summary: MultivariateSummary, terms: TermHypotheses) -> MultivariateSummary:
    tests = univariate_tests(terms)
    univariate = replace(_table(tests, _TESTS), _tested_rows=len(tests))
    summary = replace(summary, univariate_tests=univariate)
    corrected = tests.dropna(subset="GG eps")
    if corrected.empty:
        return summary
    if (corrected["HF eps"] > 1).any():
        warn("A Huynh-Feldt epsilon above 1 was treated as 1.")
    sphericity, adjustments = _table(corrected, _MAUCHLY), corrected[list(_CORRECTIONS)]
    return replace(summary, sphericity_tests=sphericity, pval_adjustments=adjustments)


def _table(tests: pd.DataFrame, headers: Sequence[str]) -> AnovaTable:
    return AnovaTable({name: tests[name].to_numpy() for name in headers}, list(tests.index))
