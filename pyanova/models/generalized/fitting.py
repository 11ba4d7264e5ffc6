"""``glm`` and ``glm.nb``: from a formula and data to a fit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from pyanova import generics
from pyanova.annotations import (
    Contrasts,
    DataLike,
    DataSource,
    FormulaText,
    NaAction,
    Numbers,
    RowValues,
)
from pyanova.arguments import count, method, number, public, reject_unknown
from pyanova.arrays import Floats
from pyanova.core.calls import ModelCall, as_code, record_call, updated_call
from pyanova.design.encoding import build_design
from pyanova.design.formula import Formula, parse_formula
from pyanova.design.frame import ModelFrame
from pyanova.design.parts.sources import partitioned
from pyanova.errors import ArgumentError, DataError, UnsupportedError, quoted, warn
from pyanova.inputs import numbers_for
from pyanova.models.generalized.cautions import warn_of_fit
from pyanova.models.generalized.families import GlmFamily, LinkName, as_family, poisson
from pyanova.models.generalized.fit import GlmFit, GlmModel
from pyanova.models.generalized.measures import misfit_of, null_space_of
from pyanova.models.generalized.parts import read_parts
from pyanova.models.generalized.responses import doubt_of, outcomes_of
from pyanova.models.generalized.scoring import Stopping, score
from pyanova.models.generalized.theta import with_best_theta
from pyanova.models.generalized.units import units_of
from pyanova.models.linear.fitting import frame_of_call
from pyanova.syntax.nodes import Node, call

FamilyLike = GlmFamily | Callable[[], GlmFamily] | str


@dataclass(frozen=True, eq=False)
class GlmControl:
    """What `glm_control` returns: the settings that were `given`."""

    given: Mapping[str, float]

    def as_r_code(self) -> Node:
        """Return the call that makes this in R."""
        return call("glm.control", **{k: as_code(k, own) for k, own in self.given.items()})


@public
def glm_control(epsilon: float | None = None, maxit: int | None = None) -> GlmControl:
    """Say when `glm` stops: at a relative change in deviance of 1e-8, or after 25 steps.

    >>> glm_control(maxit=100).given
    {'maxit': 100}
    """
    given = {"epsilon": epsilon, "maxit": maxit}
    control = GlmControl({name: own for name, own in given.items() if own is not None})
    _stopping({"control": control})
    return control


def _stopping(arguments: Mapping[str, object]) -> Stopping:
    control = arguments.get("control", {})
    if not isinstance(given := getattr(control, "given", control), Mapping):
        raise ArgumentError("control must come from glm_control(), or be a dict.")
    reject_unknown("glm_control", given, names := ("epsilon", "maxit"))
    settings = Stopping()._asdict() | dict(given)
    settings |= {name: arguments[name] for name in names if name in arguments}
    if not number("epsilon", settings["epsilon"]) > 0:
        raise ArgumentError("epsilon must be above 0.")
    return Stopping(settings["epsilon"], count("maxit", settings["maxit"], 1))


@public
def glm(
    formula: FormulaText,
    family: FamilyLike | None = None,
    data: DataSource | None = None,
    weights: RowValues | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
    start: Numbers | None = None,
    *,
    offset: RowValues | None = None,
    control: GlmControl | Mapping[str, float] | None = None,
    contrasts: Contrasts | None = None,
    epsilon: float | None = None,
    maxit: int | None = None,
) -> GlmModel:
    """Fit a generalized linear model, as R's ``glm`` does.

    `family` is ``binomial``, ``"binomial"`` or ``binomial(link="probit")``, or likewise another. A
    binomial response is 0 or 1, a truth value, a factor, ``cbind(yes, no)``, or a proportion with
    the trials as `weights`. The other arguments are those of `lm` and of `glm_control`.

    >>> from pyanova import Anova, datasets, poisson
    >>> fit = glm("count ~ spray", poisson, datasets.load("InsectSprays"))
    >>> Anova(fit)["LR Chisq"].round(2).to_dict()
    {'spray': 310.71}
    """
    given = record_call(
        "glm",
        formula=parse_formula(formula),
        family=family,
        data=data,
        weights=weights,
        subset=subset,
        na_action=na_action,
        start=start,
        offset=offset,
        control=control,
        contrasts=contrasts,
        epsilon=epsilon,
        maxit=maxit,
    )
    return fit_glm(given).result()


@public
def glm_nb(
    formula: FormulaText,
    data: DataLike | None = None,
    weights: RowValues | None = None,
    subset: RowValues | None = None,
    na_action: NaAction | None = None,
    start: Numbers | None = None,
    *,
    control: GlmControl | Mapping[str, float] | None = None,
    contrasts: Contrasts | None = None,
    maxit: int | None = None,
    init_theta: float | None = None,
    link: LinkName | None = None,
) -> GlmModel:
    """Fit a negative binomial model and its theta, as ``glm.nb`` of R's package MASS does.

    `init_theta`, which R prints in the call, is where R starts. It does not change the fit.

    >>> from pyanova import datasets
    >>> round(glm_nb("breaks ~ wool * tension", datasets.load("warpbreaks")).theta, 2)
    12.08
    """
    if init_theta is not None and number("init_theta", init_theta) <= 0:
        raise ArgumentError("init_theta must be above 0.")
    given = record_call(
        "glm.nb",
        formula=parse_formula(formula),
        data=data,
        weights=weights,
        subset=subset,
        na_action=na_action,
        start=start,
        control=control,
        contrasts=contrasts,
        maxit=maxit,
        link=link,
    )
    return fit_glm(given).result()


def fit_glm(given: ModelCall, *, is_quiet: bool = False) -> GlmFit:
    """Fit the model that a call to `glm` or `glm_nb` describes."""
    arguments, has_theta = given.arguments, given.function == "glm.nb"
    family = as_family(
        poisson(arguments.get("link")) if has_theta else arguments.get("family", "gaussian")
    )
    stopping, totals, shape = _stopping(arguments), None, None
    if source := partitioned(arguments.get("data")):
        if has_theta:
            raise UnsupportedError(
                "glm_nb() needs the rows in memory. With a known theta, glm() takes "
                "negative_binomial(theta) and reads the data in parts."
            )
        digest, data, nobs, totals = read_parts(source, given, family)
        frame = cast(ModelFrame, digest)
    else:
        frame = frame_of_call(given)
        design, outcomes = (
            build_design(frame, arguments.get("contrasts")),
            outcomes_of(frame, family),
        )
        if not (nobs := int(np.count_nonzero(outcomes.weights))):
            raise DataError("There are no rows left to analyse: no row has any trial.")
        if (doubt := doubt_of(frame, family, outcomes)) and not is_quiet:
            warn(doubt)
        data = units_of(design, frame, family, outcomes)
    names = data.design.column_names
    scored = score(
        data, family, np.arange(len(names)), stopping, _start(arguments.get("start"), names)
    )
    if has_theta:
        family, data, scored, shape = with_best_theta(
            frame, design, family, outcomes, scored, stopping
        )
    measures = misfit_of(data, family, scored, stopping), null_space_of(data, scored)
    fit = GlmFit(
        given, frame, data.design, family, data, nobs, stopping, scored, *measures, totals, shape
    )
    if not is_quiet:
        warn_of_fit(fit)
    return fit


def _start(given: object, names: Sequence[str]) -> Floats | None:
    if given is None:
        return None
    if len(start := numbers_for("start", given, names).ravel()) != len(names):
        raise ArgumentError(f"start needs {len(names)} numbers, one for each of {quoted(names)}.")
    return start


@method(generics.update, GlmModel)
def refit(
    object: GlmFit, formula_: FormulaText | Formula | None = None, **changes: object
) -> GlmFit:
    """Refit with a change such as ``". ~ . - A:B"``, or other arguments; None removes one."""
    fitter = glm if object.shape is None else glm_nb
    return fit_glm(
        updated_call(object.call, fitter, object.design.terms.formula, formula_, changes)
    )
