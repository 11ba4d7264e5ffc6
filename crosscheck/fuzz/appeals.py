"""A second look at an iterative fit that differs from R's."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

import pyanova
from crosscheck.cases.case import Case
from crosscheck.oracle.sources import Oracle
from crosscheck.pythonside import Interpreter, fresh_options
from pyanova.migrate import translate_steps

_UNSETTLED_GLM = (
    "(separation)",
    "theta is infinite",
    "at the edge",
    "fits every row",
    "did not converge",
)
_UNSETTLED_MIXED = ("do not determine", "did not converge", "(separation)", "all but decide")
# R's own logLik() is all rounding if theta is huge.
_THETAS_CRITERION = (
    "-2 * sum(fit$prior.weights * dnbinom(fit$y, fit$theta, mu = fitted(fit), log = TRUE))"
)


class Appeal(NamedTuple):
    """What follows if our criterion is no worse than R's.

    In the `case`, R starts from our estimates: it leaves them if they are no optimum, and else must
    agree with us. There is none if we warn that the data do not settle the fit, or if R cannot
    get there.
    """

    case: Case | None


def _run(case: Case, lines: int | None = 2) -> tuple[Any, str]:
    """Return our fit, and all that is said on the first `lines`, which make it."""
    translation = translate_steps("\n".join(case.code.splitlines()[:lines]), ["d"])
    with fresh_options():
        interpreter = Interpreter(case.data)
        outcome = interpreter.run("\n".join([*translation.imports, *translation.body]))
    return interpreter.variables.get("fit"), " ".join([*outcome.remarks, str(outcome.error)])


def _of_r(case: Case, oracle: Oracle, question: str, *, converged: bool = False) -> float | None:
    """Return a number of R's fit, if it has one."""
    code = "\n".join([*case.code.splitlines()[:2], question, ""])
    answer = oracle.answer(replace(case, code=code))
    shown = (converged and answer.refined and answer.refined[-1]["shown"]) or answer.steps[-1][
        "shown"
    ]
    return float(shown[0]["value"]["numbers"][0] or 0) if shown else None


def appeal(case: Case, oracle: Oracle) -> Appeal | None:
    """Return how to go on with an iterative fit that differs, unless R's criterion is the lower."""
    fitter = case.code.splitlines()[1].partition("(")[0].removeprefix("fit <- ")
    if fitter in ("glm", "glm.nb") and _is_unsettled_glm(case, oracle):
        return Appeal(None)
    if fitter in ("glm", "glm.nb"):
        return _of_glm(case, oracle)
    return _of_variances(case, oracle) if fitter in ("lmer", "lme", "gls", "glmer") else None


def _is_unsettled_glm(case: Case, oracle: Oracle) -> bool:
    """Return whether we warn that there is no proper optimum, and come as near to one as R."""
    ours, said = _run(case, None)
    # Whether a mean of exactly 0 or 1 is possible depends on its rounding error.
    if not isinstance(ours, pyanova.GlmModel):
        edge = _of_r(case, oracle, "min(abs(c(fitted(fit), 1 - fitted(fit))))")
        return "No valid" in said and edge is not None and edge < 1e-6
    if not any(words in said for words in _UNSETTLED_GLM):
        return False
    own, theirs = _criteria(ours, case, oracle)
    if theirs is None or own < theirs or math.isclose(own, theirs, rel_tol=1e-5, abs_tol=1e-5):
        return True
    # Two searches that both give up can end anywhere.
    return not ours.converged and not _of_r(case, oracle, "as.numeric(fit$converged)")


def _of_glm(case: Case, oracle: Oracle) -> Appeal | None:
    """Start R from our estimates if it has no fit, or a worse one."""
    if not isinstance(ours := _run(case)[0], pyanova.GlmModel):
        return None
    own, theirs = _criteria(ours, case, oracle)
    if theirs is not None and own > theirs - 1e-6 * (1 + abs(theirs)):
        return None
    start = f"start = c({', '.join(map(repr, ours.coefficients.fillna(0).tolist()))})"
    start += "" if ours.theta is None else f", init.theta = {ours.theta!r}"
    opening, fit, *rest = case.code.splitlines()
    return Appeal(replace(case, code="\n".join([opening, f"{fit[:-1]}, {start})", *rest, ""])))


def _criteria(ours: pyanova.GlmModel, case: Case, oracle: Oracle) -> tuple[float, float | None]:
    """Return what a glm minimises, for our fit and for R's."""
    if ours.theta is None:
        return ours.deviance, _of_r(case, oracle, "deviance(fit)")
    return -2 * pyanova.logLik(ours), _of_r(case, oracle, _THETAS_CRITERION)


def _of_variances(case: Case, oracle: Oracle) -> Appeal | None:
    ours, said = _run(case)
    if "random effects fit the data exactly" in said:
        return Appeal(None)
    is_generalized = isinstance(ours, pyanova.GlmerModel)
    theirs = _of_r(case, oracle, "logLik(fit)", converged=is_generalized)
    if ours is None:
        return None
    slack = 1e-5 if "(separation)" in said else 1e-9
    if theirs is None or pyanova.logLik(ours) < theirs - slack * (1 + abs(theirs)):
        return None
    if any(words in said for words in _UNSETTLED_MIXED):
        return Appeal(None)
    opening, fit, *rest = case.code.splitlines()
    if isinstance(ours, pyanova.LmerModel | pyanova.GlmerModel):
        restarted = f"{fit[:-1]}, start = {_start_of(ours, fit)})"
    elif "without reaching" in said:
        return Appeal(None)
    elif fit.startswith("fit <- gls(") and "varIdent(" in fit:
        ratios = ours.sd_ratios.iloc[1:].items()
        start = ", ".join(f"{json.dumps(k, ensure_ascii=False)} = {own!r}" for k, own in ratios)
        restarted = fit.replace("varIdent(", f"varIdent(c({start}), ")
    else:  # lme takes no start
        return None
    return Appeal(replace(case, code="\n".join([opening, restarted, *rest, ""])))


def _start_of(ours: pyanova.LmerModel | pyanova.GlmerModel, call: str) -> str:
    """Return our estimates, as lme4 takes them for a start."""

    def vector(name: Literal["theta", "beta"]) -> str:
        return f"c({', '.join(map(repr, np.asarray(pyanova.getME(ours, name)).tolist()))})"

    if isinstance(ours, pyanova.LmerModel) or "nAGQ = 0" in call:
        return vector("theta")
    control = "control = glmerControl(nAGQ0initStep = FALSE)"
    return f"list(theta = {vector('theta')}, fixef = {vector('beta')}), {control}"
