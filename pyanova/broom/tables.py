"""``tidy`` and ``glance`` of tables of terms, and of the fits that are summarised by one."""

from __future__ import annotations

import re
from typing import Literal

import pandas as pd

from pyanova import generics
from pyanova.arguments import method
from pyanova.base import make_names
from pyanova.broom.frames import ignore_intervals, labelled, one_row
from pyanova.broom.generics import glance, tidy
from pyanova.display.anova_table import AnovaTable
from pyanova.errors import UnsupportedError, warn
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import AovModel, ManovaModel
from pyanova.models.linear.responses import each_response
from pyanova.models.nlme.anova import GlsAnova
from pyanova.models.strata.fit import StrataFit, StratifiedModel
from pyanova.terms.linear_hypothesis import LinearHypothesisTable

_COLUMNS = {
    "df": ("Df",),
    "sumsq": ("Sum Sq", "Sum of Sq"),
    "meansq": ("Mean Sq",),
    "rss": ("RSS",),
    "deviance": ("Deviance",),
    "df.residual": ("Res.Df", "Resid. Df"),
    "residual.deviance": ("Resid. Dev",),
    "statistic": ("F", "F value", "F values", "Chisq", "LR Chisq", "F-value", "L.Ratio"),
    "p.value": ("Pr(>F)", "Pr(>Chi)", "Pr(>Chisq)", "p-value"),
    "num.df": ("numDF",),
    "den.df": ("denDF",),
}
_NAMES = {old: new for new, olds in _COLUMNS.items() for old in olds}
_OF_MANOVA = {
    "Pillai": "pillai",
    "Wilks": "wilks",
    "Hotelling-Lawley": "hl",
    "Roy": "roy",
    "approx F": "statistic",
    "num Df": "num.df",
    "den Df": "den.df",
}
_NO_INTERVALS = "A table of terms has no intervals. For those of the coefficients, fit with lm()."


def _renamed(table: pd.DataFrame) -> pd.DataFrame:
    """Give columns broom's names. Those that it does not know are only made syntactic."""
    return table.rename(columns=lambda name: _NAMES.get(name) or make_names([name])[0])


def _models_in(table: AnovaTable) -> list[str]:
    """Return the formulas that the heading lists, if the rows are numbered models."""
    pattern = r"^Model +\d+: (.*(?:\n    .*)*)"  # a long one goes on in indented lines
    found = re.findall(pattern, "\n".join(table.heading), re.MULTILINE)
    return [re.sub(r" *\n +", " ", formula) for formula in found]


@method(tidy, AnovaTable)
def _tidy_table(x: AnovaTable) -> pd.DataFrame:
    table = _renamed(x.to_frame())
    if x.heading and x.heading[0].startswith("Levene's Test"):
        test = table.iloc[0][["statistic", "p.value", "df"]]
        return one_row({**test, "df.residual": table["df"].iloc[1]})
    models = _models_in(x)
    return labelled(table.set_axis(models) if len(models) == len(table) else table, "term")


@method(tidy, GlsAnova)
def _tidy_nlme_table(x: GlsAnova) -> pd.DataFrame:
    return labelled(_renamed(x.to_frame()), "term")


@method(tidy, LinearHypothesisTable)
def _tidy_hypothesis(x: LinearHypothesisTable) -> pd.DataFrame:
    """Give each row of the hypothesis its estimate, and all of them the one joint test."""
    test = _renamed(x.to_frame()).iloc[1]
    terms = [" ".join(term.split()) for term in x.terms]
    rows = {"term": terms, "null.value": x.rhs, "estimate": x.value, "std.error": x.error}
    first = {name: test[name] for name in ("statistic", "p.value")}
    return pd.DataFrame({**rows, **first, **{str(name): own for name, own in test.items()}})


@method(glance, AnovaTable)
def _glance_table(x: AnovaTable) -> pd.DataFrame:
    """Return the residuals of each linear model that was tested against another, if any."""
    table = _renamed(x.to_frame())
    if not {"rss", "df.residual"} <= set(table):
        return pd.DataFrame()
    tested = table[table["statistic" if "statistic" in table else "df"].notna()]
    sizes = tested[["rss", "df.residual"]].rename(columns={"rss": "deviance"})
    return sizes.reset_index(drop=True)


@method(tidy, AovModel)
def _tidy_aov(
    x: LinearFit,
    intercept: bool = False,
    *,
    conf_int: bool | None = None,
    conf_level: float | None = None,
) -> pd.DataFrame:
    ignore_intervals(conf_int, conf_level, _NO_INTERVALS)
    if x.responses is not None:
        name, x = next(iter(each_response(x).items()))
        warn(f"As in R, this is the table of {name} alone. Fit each other response on its own.")
    return _tidy_table(generics.summary(AovModel(x), intercept))


@method(tidy, ManovaModel)
def _tidy_manova(
    x: LinearFit,
    test: Literal["Pillai", "Wilks", "Hotelling-Lawley", "Roy"] = "Pillai",
    *,
    intercept: bool = False,
) -> pd.DataFrame:
    table = generics.summary(ManovaModel(x), test, intercept).to_frame()
    return labelled(_renamed(table.rename(columns=_OF_MANOVA)), "term")


@method(tidy, StratifiedModel)
def _tidy_strata(x: StrataFit) -> pd.DataFrame:
    strata = generics.summary(x.result())
    if not all(isinstance(strata[k], AnovaTable) and "Sum Sq" in strata[k] for k in strata):
        raise UnsupportedError("With Error(), tidy() needs one response. Fit each on its own.")
    tables = {k.removeprefix("Error: "): _renamed(strata[k].to_frame()) for k in strata}
    table = pd.concat(tables).reindex(columns=["df", "sumsq", "meansq", "statistic", "p.value"])
    return labelled(table, "stratum", "term")
