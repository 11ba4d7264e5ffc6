"""The sums of squares, or F tests, that effect sizes are worked out from."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple, Protocol, runtime_checkable

import pandas as pd

from pyanova import generics
from pyanova.design.encoding import INTERCEPT
from pyanova.display.anova_table import AnovaTable
from pyanova.display.results import captions_of
from pyanova.errors import ArgumentError, ModelError, UnsupportedError
from pyanova.holding import inner
from pyanova.models.generalized.fit import GlmModel
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.gls.fit import GlsModel
from pyanova.models.linear.model import LinearModel
from pyanova.models.lme.fit import LmeModel
from pyanova.models.mixed.fitting import as_lmerModLmerTest
from pyanova.models.mixed.model import LmerModel
from pyanova.models.multivariate.repeated_measures import MultivariateAnova, univariate_strata
from pyanova.models.nlme.anova import GlsAnova
from pyanova.models.strata.fit import StratifiedModel
from pyanova.models.strata.summary import StrataSummary

_NO_TERMS = (
    "Effect sizes need a fit, or a table with a row for each term, such as those of anova() and "
    "Anova(). It must have sums of squares, or F tests with their denominator df."
)


class Sources(NamedTuple):
    """The variation of a response.

    `terms` has each term's "Group", "Parameter", "Sum Sq" and "Df", and its "error" and
    "error_df". `errors` has the "Sum Sq" and "Df" of each stratum, that of the subjects first.
    If there are only F tests it is None, and the sums of squares are in units of their error.
    """

    terms: pd.DataFrame
    errors: pd.DataFrame | None
    type: str | None = "I"
    shows_groups: bool = False
    is_multivariate: bool = False
    observed: tuple[str, ...] = ()


@runtime_checkable
class Tested(Protocol):
    """A result that holds a table of tests, as those of afex do."""

    def __tested__(self) -> tuple[AnovaTable, tuple[str, ...]]:
        """Return the table, and the factors that were observed."""


def without_intercept(terms: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `Sources.terms` that are effects."""
    return terms[terms["Parameter"] != INTERCEPT]


def _table_of(model: object) -> object:
    """Return the table that effectsize takes for a fit, and anything else as it is."""
    if isinstance(model, GlmModel | GlmerModel):
        raise UnsupportedError(
            "As in R, effect sizes need F tests, which this fit does not have. For a glm(), pass "
            'Anova(fit, test_statistic="F"); or see performance.r2().'
        )
    if isinstance(model, StratifiedModel):
        return generics.summary(model)
    if isinstance(model, LmerModel):
        return generics.anova(as_lmerModLmerTest(model))
    if isinstance(model, LinearModel | LmeModel | GlsModel):
        return generics.anova(model)
    return model


def sources_of(model: object) -> Sources:
    """Return the sources of a fit with one table, or of a table."""
    if isinstance(model, Tested):
        held, observed = model.__tested__()
        return sources_of(held)._replace(observed=observed)
    model = _table_of(model)
    if isinstance(model, GlsAnova):
        return _of_nlme(model)
    if isinstance(model, StrataSummary):
        if not all(isinstance(model[k], AnovaTable) and "Sum Sq" in model[k] for k in model):
            raise UnsupportedError(
                "With Error(), effect sizes need one response. Fit each on its own."
            )
        strata = {name.removeprefix("Error: "): model[name].to_frame() for name in model}
        return Sources(*_of_strata(strata), shows_groups=len(strata) > 1)
    if not isinstance(model, AnovaTable):
        raise ArgumentError("Effect sizes need a fit, or its anova() or Anova() table.")

    found = re.search(r"Type (I+|[123])", " ".join(model.heading))
    kind = {"1": "I", "2": "II", "3": "III"}.get(found[1], found[1]) if found else "I"
    if isinstance(model, MultivariateAnova) and inner(model).is_repeated:
        return Sources(*_of_strata(univariate_strata(inner(model))), kind)
    table = model.to_frame()
    if {"Sum Sq", "Df"} <= set(table):
        return Sources(*_of_strata({"": table}), kind)
    if "den Df" in table and "Res.Df" not in table and ("approx F" in table or "F" in table):
        tests = table.drop(index="Residuals", errors="ignore")
        columns = "approx F" if "approx F" in table else "F", "num Df", "den Df"
        return Sources(_of_tests(tests, *columns), None, kind, is_multivariate=True)
    for columns in (("F value", "NumDF", "DenDF"), ("F", "Df", "Df.res")):  # lmerTest's and car's
        if set(columns) <= set(table):
            return Sources(_of_tests(table, *columns), None, kind)
    raise ArgumentError(_NO_TERMS)


def _of_nlme(tests: GlsAnova) -> Sources:
    table, heading = tests.to_frame(), " ".join(captions_of(tests)[0])
    if "F-value" not in table or "F-test for" in heading:
        raise ArgumentError(_NO_TERMS)
    if common := re.search(r"Denom\. DF: (\d+)", heading):
        table["denDF"] = float(common[1])
    return Sources(_of_tests(table, "F-value", "numDF", "denDF"), None, None)


def _of_strata(strata: Mapping[str, pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
    if any("Residuals" not in own.index or not own["Df"].iloc[-1] for own in strata.values()):
        raise ModelError("Effect sizes need residual degrees of freedom in every stratum.")
    errors = pd.DataFrame({name: own[["Sum Sq", "Df"]].iloc[-1] for name, own in strata.items()}).T
    terms = []
    for name, own in strata.items():
        error = {"error": own["Sum Sq"].iloc[-1], "error_df": own["Df"].iloc[-1]}
        names = own.index.str.replace("`", "")  # as effectsize has them
        labelled = own[["Sum Sq", "Df"]].assign(Group=name, Parameter=names, **error)
        terms.append(labelled.iloc[:-1])
    return pd.concat(terms, ignore_index=True), errors


def _of_tests(table: pd.DataFrame, f: str, df: str, error_df: str) -> pd.DataFrame:
    squares = {"Sum Sq": table[f] * table[df], "Df": table[df]}
    errors = {"error": table[error_df], "error_df": table[error_df]}
    return pd.DataFrame({"Parameter": table.index, **squares, **errors})
