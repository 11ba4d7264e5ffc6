"""``Anova``: Type II and Type III tests, as R's package car gives them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pyanova import generics
from pyanova.annotations import CodingLike
from pyanova.arguments import as_list, flag, method, warn_unused
from pyanova.core.f_tests import f_columns, total
from pyanova.design.encoding import build_design
from pyanova.design.parts.digest import outline_of
from pyanova.display.anova_table import AnovaTable
from pyanova.display.numbers import EPSILON
from pyanova.errors import ArgumentError, ModelError, note, quoted, warn
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.fitting import fit_cells
from pyanova.models.linear.influence import estimates_for_tests
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.sums_of_squares import adjusted_scores
from pyanova.models.multivariate.contrasts import Occasions
from pyanova.models.multivariate.repeated_measures import multivariate_anova
from pyanova.terms.wald import (
    ignored_blocks,
    type_name,
    wald_table,
    warn_of_coding,
)


@method(generics.Anova, LinearModel)
def _partial_anova(
    mod: LinearFit,
    error: LinearFit | None = None,
    type: int | str = "II",
    white_adjust: bool | str = False,
    vcov_: object = None,
    singular_ok: bool | None = None,
    *,
    idata: Occasions | None = None,
    idesign: str | None = None,
    icontrasts: Sequence[CodingLike] = ("contr.sum", "contr.poly"),
    test_statistic: str | None = None,
) -> AnovaTable:
    kind = type_name(type)
    if not isinstance(error, LinearFit | None):
        raise ArgumentError(f"error must be a fitted model. Did you mean type={error!r}?")
    if idata is None and as_list(icontrasts) != ["contr.sum", "contr.poly"]:
        warn_unused("Anova", ["icontrasts"], "It codes the factors of idata.")
    if mod.responses is not None:
        if error or white_adjust or vcov_ is not None:
            raise ArgumentError("error, white_adjust and vcov_ apply only to one response.")
        if kind == "III":
            warn_of_coding(mod.design)
        return multivariate_anova(mod, kind, test_statistic or "Pillai", idata, idesign, icontrasts)
    if idata is not None or idesign is not None or test_statistic not in (None, "F"):
        raise ArgumentError(
            'idata, idesign and test_statistic need several responses: "cbind(y1, y2) ~ A".'
        )
    _check_error_term(mod)
    if kind == "II" and len(mod.design.column_names) == 1 and mod.design.terms.intercept:
        warn("The model has only an intercept, so a Type III test is given.")
        kind = "III"
    estimates, replaced = estimates_for_tests(mod, vcov_, white_adjust)
    if replaced and error:
        raise ArgumentError("error cannot be combined with white_adjust or vcov_.")
    if len(mod.solution.aliased):
        allowed = kind == "II" if singular_ok is None else flag("singular_ok", singular_ok)
        mod = _with_aliasing(mod, kind, allowed and not replaced)
    if kind == "III":
        warn_of_coding(mod.design)
    return (
        wald_table(mod, estimates, kind, by_f=True) if replaced else _table(mod, error or mod, kind)
    )


def _with_aliasing(fit: LinearFit, kind: str, allowed: bool) -> LinearFit:
    """Return the fit that car would test, given that some coefficients are aliased."""
    if not allowed:
        names = quoted(fit.design.column_names[i] for i in fit.solution.aliased)
        raise ModelError(
            f"There are aliased coefficients in the model: {names}. Usually a cell is empty or two "
            "terms are confounded. Use plain Type II tests, or joint_tests(); with "
            "singular_ok=True the Type III tests depend on the coding."
        )
    note("The model has aliased coefficients; sums of squares are computed by model comparison.")
    if kind == "II" or not fit.call.arguments.get("contrasts"):
        return fit
    warn(
        "With aliased coefficients car ignores a fit's contrasts= and takes the coding from "
        "options(contrasts=...). So does pyanova."
    )
    design = build_design(outline_of(fit.frame))
    return fit_cells(fit.call, fit.frame, design, fit.cells)


def _table(fit: LinearFit, error: LinearFit, kind: str) -> AnovaTable:
    by_comparison = kind == "III" and len(fit.solution.aliased) > 0
    blocks = fit.design.blocks if kind == "III" and not by_comparison else fit.design.term_blocks
    scores = [adjusted_scores(fit, b, ignored_blocks(fit.design, b, kind)) for b in blocks]
    squares = [total(own) if len(own) or kind == "III" else np.nan for own in scores]
    table = f_columns(squares, [len(own) for own in scores], error.rss, error.df_residual)
    columns = {name: table[name] for name in ("Sum Sq", "Df", "F value", "Pr(>F)")}
    if by_comparison:  # car spells this one heading differently
        columns = {name.replace("F value", "F values"): own for name, own in columns.items()}
    heading = (f"Anova Table (Type {kind} tests)\n", f"Response: {fit.response_label}")
    return AnovaTable(columns, [*(block.label for block in blocks), "Residuals"], heading)


def _check_error_term(fit: LinearFit) -> None:
    if not fit.df_residual:
        raise ModelError("The residual df is 0, so there is no test. Drop the highest interaction.")
    if fit.rss < np.sqrt(EPSILON):
        raise ModelError(
            "The residual sum of squares is 0 within rounding error, so there is no test. "
            "If the response is merely very small, multiply it by a power of ten."
        )
