"""ANOVA between subjects, within them, or both, with effect sizes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pyanova.annotations import Names
from pyanova.arguments import as_list, choose, flag, public, warn_unused
from pyanova.core.fit import is_fit
from pyanova.design.encoding import INTERCEPT
from pyanova.design.formula import parse_formula
from pyanova.display.numbers import number_label
from pyanova.errors import ArgumentError, DataError, quoted, warn
from pyanova.generics import nobs
from pyanova.models.linear.fitting import lm
from pyanova.models.linear.model import LinearModel
from pyanova.rstatix.anova_tables import AnovaTest, get_anova_table
from pyanova.rstatix.anova_terms import (
    TermTests,
    of_fit,
    of_repeated_measures,
    of_strata,
    variables_in,
)
from pyanova.rstatix.designs import ColumnRoles, Factorial, roles_in, warn_of_gaps
from pyanova.rstatix.frames import Frame, column_names, split
from pyanova.rstatix.rounding import rounded
from pyanova.settings import options
from pyanova.syntax.deparse import quote_name

EffectSize: TypeAlias = Literal["ges", "pes"]

_TYPES = {"1": "I", "2": "II", "3": "III"}


class _AnovaRequest(NamedTuple):
    """How to test and what to report. A `kind` of None leaves the type to the design."""

    kind: str | None
    is_partial: bool
    error: LinearModel | None
    white_adjust: bool | str
    observed: Sequence[str]
    detailed: bool

    def of_fit(self, fit: LinearModel, usual: str = "II") -> AnovaTest:
        kind = self.kind or usual
        if kind == "I":
            self._ignore_errors("That is for Type II and III tests.")
        return self._report(kind, of_fit(fit, kind, self.error, self.white_adjust))

    def of_design(self, design: Factorial) -> AnovaTest:
        roles = design.roles
        is_uneven = len(roles.between) + len(roles.within) > 1 and not design.is_balanced
        usual = "III" if is_uneven or not (roles.between or roles.covariates) else "II"
        if is_uneven and self.kind == "I":
            warn("The design is unbalanced, so Type I tests depend on the order of the factors.")
        if not roles.within:
            return self.of_fit(
                lm(design.formula(roles.model(*roles.between)), design.columns), usual
            )
        self._ignore_errors("That is for designs without repeated measures.")
        if (kind := self.kind or usual) != "I":
            return self._report(kind, of_repeated_measures(design, kind))
        if not (roles.between or roles.covariates or self.is_partial):
            warn("As in R, with type=1 ges leaves out the variance between subjects. Use type=3.")
        return self._report(kind, of_strata(design))

    def _ignore_errors(self, advice: str) -> None:
        given = {"error": self.error is not None, "white_adjust": self.white_adjust}
        warn_unused("anova_test", [name for name in given if given[name]], advice)

    def _effect_sizes(self, tests: TermTests) -> dict[str, pd.Series[float]]:
        """Return partial eta squared, or Olejnik and Algina's generalized one."""
        if "SSn" not in (table := tests.table):
            return {}
        if self.is_partial:
            return {"pes": table["SSn"] / (table["SSn"] + table["SSd"])}
        variables = [set(variables_in(term)) for term in table.index]
        if unknown := set(self.observed).difference(*variables):
            raise DataError(f"observed names {quoted(sorted(unknown))}, which the model lacks.")
        measured = table["SSn"] * [not own.isdisjoint(self.observed) for own in variables]
        return {"ges": table["SSn"] / (table["SSn"] - measured + measured.sum() + tests.errors)}

    def _report(self, kind: str, tests: TermTests) -> AnovaTest:
        table, sizes = tests.table, self._effect_sizes(tests)
        numbers = {str(name): rounded(column) for name, column in table.items()}
        columns = {"Effect": list(table.index), **numbers, "p<.05": _stars(table["p"])}
        shown = pd.DataFrame(columns | {name: rounded(own) for name, own in sizes.items()})
        if not self.detailed:
            shown = shown.loc[shown["Effect"] != INTERCEPT].reset_index(drop=True)
            shown = shown.drop(columns=["SSn", "SSd"], errors="ignore")
        if tests.mauchly is None or tests.epsilons is None:
            return AnovaTest(kind, shown)
        return AnovaTest(kind, shown, _mauchly(tests.mauchly), _corrections(tests.epsilons, table))


def _stars(p: Iterable[float]) -> list[str | None]:
    return [None if np.isnan(own) else "*" if own < 0.05 else "" for own in p]


def _mauchly(tests: pd.DataFrame) -> pd.DataFrame:
    numbers = {"W": rounded(tests["Test statistic"]), "p": rounded(tests["p-value"])}
    return pd.DataFrame({"Effect": list(tests.index), **numbers, "p<.05": _stars(tests["p-value"])})


def _corrections(epsilons: pd.DataFrame, tests: pd.DataFrame) -> pd.DataFrame:
    columns: dict[str, object] = {"Effect": list(epsilons.index)}
    degrees = tests.loc[epsilons.index, ["DFn", "DFd"]]
    for name in ("GG", "HF"):
        epsilon, p = epsilons[f"{name} eps"], epsilons[f"Pr(>F[{name}])"]
        corrected = degrees.mul(epsilon, axis=0).to_numpy()
        columns[f"{name}e"] = rounded(epsilon)
        columns[f"DF[{name}]"] = [", ".join(map(number_label, rounded(k, 2))) for k in corrected]
        columns[f"p[{name}]"] = rounded(p)
        columns[f"p[{name}]<.05"] = _stars(p)
    return pd.DataFrame(columns)


def _type_of(given: object) -> str | None:
    if given is None or given in _TYPES.values():
        return None if given is None else str(given)
    if (label := number_label(given) if isinstance(given, float) else str(given)) not in _TYPES:
        raise ArgumentError(f"type must be 1, 2 or 3, not {given!r}.")
    return _TYPES[label]


def _roles(given: dict[str, Names | None]) -> ColumnRoles:
    dv, wid, between, within, covariates = (tuple(column_names(k, v)) for k, v in given.items())
    if len(dv) != 1 or not (between or within):
        raise ArgumentError("Give a formula, or else one dv with between or within.")
    if len(wid) > 1 or (within and not wid):
        raise ArgumentError("Repeated measures need wid, the one column that names the subjects.")
    return ColumnRoles(quote_name(dv[0]), next(iter(wid), None), between, within, covariates)


@public
def anova_test(
    data: Frame | LinearModel,
    formula: str | None = None,
    dv: str | None = None,
    wid: str | None = None,
    between: Names | None = None,
    within: Names | None = None,
    covariate: Names | None = None,
    type: Literal[1, 2, 3] | None = None,
    effect_size: EffectSize | Sequence[EffectSize] = "ges",
    error: LinearModel | None = None,
    white_adjust: bool | str = False,
    observed: Names | None = None,
    detailed: bool = False,
) -> AnovaTest | pd.DataFrame:
    """Give the ANOVA of a fit, a formula, or the response `dv` with its factors.

    Factors are coded to sum to zero. The `type` is by default 2; it is 3 for `within` alone, and
    for unbalanced factors that are given by `between` or with ``Error()``.

    A grouped frame gives a DataFrame. If there are sphericity tests, its column "anova" holds each
    group's result, and `get_anova_table` makes one table of them.

    >>> anova_test({"y": [1, 2, 3, 4, 6, 8], "g": list("aaabbb")}, "y ~ g")
    ANOVA Table (type II tests)
    <BLANKLINE>
      Effect DFn DFd   F     p p<.05   ges
    1      g   1   4 9.6 0.036     * 0.706
    """
    sizes = [choose("effect_size", own, ("ges", "pes")) for own in as_list(effect_size)]
    if len(set(sizes)) > 1:
        warn('As in R, effect_size gives only "pes" when both are asked for.')
    if "pes" in sizes and observed is not None:
        warn_unused("anova_test", ["observed"], 'It is for effect_size="ges".')
    measured, is_detailed = column_names("observed", observed), flag("detailed", detailed)
    request = _AnovaRequest(
        _type_of(type), "pes" in sizes, error, white_adjust, measured, is_detailed
    )
    named = {"dv": dv, "wid": wid, "between": between, "within": within, "covariate": covariate}
    given = [name for name, value in named.items() if value is not None]
    if isinstance(data, LinearModel):
        warn_unused("anova_test", ["formula", *given] if formula else given, "The fit has its own.")
        return request.of_fit(data)
    if is_fit(data):
        raise ArgumentError("anova_test() takes a fit from lm(), or from aov() without Error().")
    if formula is not None:
        warn_unused("anova_test", given, "The formula says it all.")
    roles = _roles(named) if formula is None else roles_in(parse_formula(formula))

    def analysed(rows: pd.DataFrame) -> AnovaTest:
        with options(contrasts=["contr.sum", "contr.poly"]):
            if roles is not None:
                return request.of_design(Factorial.of(rows, roles))
            fit = lm(str(formula), rows, na_action="na.omit")
            warn_of_gaps(len(rows) - nobs(fit))
            return request.of_fit(fit)

    whole = split(data)
    if not whole.keys:
        return analysed(whole.rows)
    results = whole.each(lambda rows: pd.DataFrame({"anova": pd.Series([analysed(rows)])}))
    has_sphericity = any(own.Sphericity_Corrections is not None for own in results["anova"])
    return results if has_sphericity else get_anova_table(results)
