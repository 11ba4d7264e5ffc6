"""A second look at an iterative fit that differs from R's."""

from __future__ import annotations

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
    if fitter in ("glm", "glm.nb"):
        return Appeal(None) if _is_unsettled_glm(case, oracle) else None
    return _of_mixed_model(case, oracle) if fitter in ("lmer", "lme", "glmer") else None


def _is_unsettled_glm(case: Case, oracle: Oracle) -> bool:
    """Return whether we warn that there is no proper optimum, and come as near to one as R."""
    ours, said = _run(case, None)
    # Whether a mean of exactly 0 or 1 is possible depends on its rounding error.
    if not isinstance(ours, pyanova.GlmModel):
        edge = _of_r(case, oracle, "min(abs(c(fitted(fit), 1 - fitted(fit))))")
        return "No valid" in said and edge is not None and edge < 1e-6
    if not any(words in said for words in _UNSETTLED_GLM):
        return False
    is_fixed = ours.theta is None
    theirs = _of_r(case, oracle, "deviance(fit)" if is_fixed else _THETAS_CRITERION)
    own = ours.deviance if is_fixed else -2 * pyanova.logLik(ours)
    if theirs is None or own < theirs or math.isclose(own, theirs, rel_tol=1e-5, abs_tol=1e-5):
        return True
    # Two searches that both give up can end anywhere.
    return "did not converge" in said and not _of_r(case, oracle, "as.numeric(fit$converged)")


def _of_mixed_model(case: Case, oracle: Oracle) -> Appeal | None:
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
    if not isinstance(
        ours, pyanova.LmerModel | pyanova.GlmerModel
    ):  # lme takes no start, and has no boundary
        return Appeal(None) if "without reaching" in said else None

    def vector(name: Literal["theta", "beta"]) -> str:
        return f"c({', '.join(map(repr, np.asarray(pyanova.getME(ours, name)).tolist()))})"

    opening, fit, *rest = case.code.splitlines()
    start = vector("theta")
    if is_generalized and "nAGQ = 0" not in fit:
        start = f"list(theta = {start}, fixef = {vector('beta')})"
        start += ", control = glmerControl(nAGQ0initStep = FALSE)"
    return Appeal(
        replace(case, code="\n".join([opening, f"{fit[:-1]}, start = {start})", *rest, ""]))
    )
