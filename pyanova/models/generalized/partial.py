"""car's ``Anova`` of a ``glm`` fit: Types II and III by likelihood ratios, F or Wald's test."""

from __future__ import annotations

import functools
from typing import Literal

import numpy as np

from pyanova import generics
from pyanova.arguments import choose, flag, method
from pyanova.arrays import Array
from pyanova.core.fit import replace_covariance
from pyanova.design.encoding import Block
from pyanova.display.anova_table import AnovaTable
from pyanova.distributions.classical import chi_squared_tail, f_tail
from pyanova.errors import ArgumentError, ModelError, warn
from pyanova.models.generalized.fit import GlmFit, GlmModel
from pyanova.models.generalized.scoring import Scored
from pyanova.terms.wald import ignored_blocks, type_name, wald_table, warn_of_coding

_ERRORS = {
    "pearson": "Pearson residuals",
    "dispersion": "estimated dispersion",
    "deviance": "deviance",
}


@method(generics.Anova, GlmModel)
def _anova(
    mod: GlmFit,
    type: int | str = "II",
    test_statistic: Literal["LR", "Wald", "F"] = "LR",
    *,
    error_estimate: Literal["pearson", "dispersion", "deviance"] | None = None,
    vcov_: object = None,
    singular_ok: bool | None = None,
) -> AnovaTable:
    kind, test = type_name(type), choose("test_statistic", test_statistic, ["LR", "Wald", "F"])
    if (error_estimate is not None and test != "F") or (vcov_ is not None and test != "Wald"):
        raise ArgumentError(
            'error_estimate applies only to the test "F", and vcov_ only to "Wald".'
        )
    is_allowed = kind == "II" if singular_ok is None else flag("singular_ok", singular_ok)
    if len(mod.scored.solution.aliased) and not is_allowed:
        raise ModelError(
            "There are aliased coefficients in the model. Use Type II, or singular_ok=True."
        )
    if not mod.design.term_blocks:
        warn("The model has only an intercept, so Wald's test of that is given.")
        kind, test = "III", "Wald"
    if kind == "III":
        warn_of_coding(mod.design)
    if test == "Wald":
        return wald_table(mod, replace_covariance(mod, mod.estimates, vcov_), kind, by_f=False)

    @functools.cache
    def without(blocks: frozenset[Block]) -> Scored:
        return mod.with_terms(own for own in mod.design.blocks if own not in blocks)

    changes = []
    for block in mod.design.term_blocks:
        ignored = frozenset(ignored_blocks(mod.design, block, kind))
        large, small = without(ignored), without(ignored | {block})
        changes.append((large.solution.rank - small.solution.rank, small.deviance - large.deviance))
    df, falls = np.array(changes).T
    falls = np.where(df > 0, falls, np.nan)
    names = mod.design.terms.labels
    heading = f"Analysis of Deviance Table (Type {kind} tests)\n", f"Response: {mod.response_label}"
    columns: dict[str, Array]
    if test == "LR":
        ratios = falls / mod.dispersion
        columns = {
            "LR Chisq": ratios,
            "Df": df,
            "Pr(>Chisq)": chi_squared_tail(np.maximum(ratios, 0), df),
        }
        return AnovaTable(columns, names, heading)
    source = choose("error_estimate", error_estimate or "pearson", list(_ERRORS))
    if source == "dispersion" and mod.has_fixed_dispersion:
        warn(
            "As in car, the dispersion is estimated from the Pearson residuals, and not taken as 1."
        )
        source = "pearson"
    error = {
        "pearson": mod.misfit.pearson,
        "dispersion": mod.dispersion * mod.df_residual,
        "deviance": mod.scored.deviance,
    }[source]
    squares, df = np.append(falls, error), np.append(df, mod.df_residual)
    mean_square = error / mod.df_residual if mod.df_residual else np.nan
    with np.errstate(all="ignore"):
        f = np.append(falls / df[:-1] / mean_square, np.nan)
    columns = {"Sum Sq": squares, "Df": df, "F value" if kind == "II" else "F values": f}
    columns["Pr(>F)"] = f_tail(np.maximum(f, 0), df, mod.df_residual)
    basis = f"Error estimate based on {_ERRORS[source]} \n"
    return AnovaTable(columns, [*names, "Residuals"], (*heading, basis), len(names))
