"""Warnings for fits whose numbers are R's, and mislead: each names the cause, and the cell."""

from __future__ import annotations

import functools

import numpy as np

from pyanova.arrays import Floats, Mask
from pyanova.core.cells import CellSummary, group, merge, summarise
from pyanova.core.reduction import level_counts
from pyanova.design.encoding import Design
from pyanova.distributions.classical import chi_squared_tail
from pyanova.errors import note, warn
from pyanova.models.generalized.families import GlmFamily, variance
from pyanova.models.generalized.fit import GlmFit
from pyanova.models.generalized.links import LINKS
from pyanova.models.generalized.scoring import Scored, position, regression
from pyanova.models.generalized.units import Observations, Units, working

_MOST_CELLS_NAMED = 4
_NEAR = 1e-2  # to a mean of 0 or 1
_FADED = 1e-14  # a working weight


def warn_of_fit(fit: GlmFit) -> None:
    """Speak of separation, of a fit that has not converged, and of over-dispersion."""
    scored = fit.scored
    if scored.has_overshot:
        warn(
            "The fit did not converge: a step went far past the optimum, as it does in R, and none "
            "of the numbers can be used. Look for separation, or give start=."
        )
    elif cause := separation(fit.data, fit.family, scored):
        warn_of_separation(cause)
    elif not scored.converged:
        warn(
            f"The fit did not converge in {scored.steps} steps. Raise maxit in glm_control(), or "
            "give start=."
        )
    elif scored.boundary or _is_at_edge(fit):
        warn(
            f"With the {fit.family.link} link, some means are at the edge of what is possible, so "
            "standard errors and tests do not hold. Use the family's usual link."
        )
    is_exact = not fit.df_residual or scored.deviance <= 1e-10 * fit.misfit.null_deviance < np.inf
    if is_exact and not fit.has_fixed_dispersion:
        warn("The model fits every row exactly, so nothing is left to estimate the dispersion.")
    is_wide = is_over_dispersed(fit.misfit.pearson, fit.df_residual)
    if is_wide and fit.family.made in ("poisson", "binomial") and not _is_binary(fit):
        other = "quasipoisson or glm_nb()" if fit.family.made == "poisson" else "quasibinomial"
        note_dispersion(fit.misfit.pearson, fit.df_residual, other)


def _is_at_edge(fit: GlmFit) -> bool:
    """Return whether a link that allows it has put a mean at 0, or a probability at 1."""
    family, coefficients = fit.family, fit.scored.coefficients
    edges = {"mu": ("identity", "sqrt"), "mu(1-mu)": ("identity", "log")}
    if family.link not in edges.get(family.varfun, ()):
        return False

    def least_variance(units: Units) -> float:
        return float(
            variance(family, LINKS[family.link].inverse(units.predictor(coefficients))).min()
        )

    return fit.data.reduce(least_variance, lambda parts: min(parts)) < 1e-6


def _is_binary(fit: GlmFit) -> bool:
    """Return whether each row is one trial, so that its residuals say nothing of dispersion."""
    if fit.family.made != "binomial":
        return False
    if fit.totals is not None:
        return fit.totals.weight <= fit.nobs
    return bool(((fit.outcomes.y == 0) | (fit.outcomes.y == 1)).all())


def warn_of_separation(cause: str) -> None:
    """Say what follows from a `cause` of infinite coefficients."""
    warn(
        f"{cause}, so some coefficients are infinite (separation). As in R, they show only where "
        "the search stopped, with huge standard errors and Wald's p-values near 1. Use likelihood "
        "ratios, as from drop1(), or a simpler model."
    )


def warn_of_f_test() -> None:
    """Speak of an F test with a dispersion that is known."""
    warn("An F test suits only an estimated dispersion, as with a quasi family.")


def separation(data: Observations, family: GlmFamily, scored: Scored) -> str:
    """Return why some means are on their way to 0 or 1, or nothing. Another step would be long."""
    if family.varfun not in ("mu", "mu(1-mu)") or family.link in ("identity", "sqrt"):
        return ""

    def near(units: Units) -> tuple[Floats, Mask]:
        eta = units.predictor(scored.coefficients)
        is_extreme = (units.y == 0) | ((units.y == 1) & (family.varfun == "mu(1-mu)"))
        with np.errstate(all="ignore"):
            return eta, is_extreme & (np.abs(LINKS[family.link].inverse(eta) - units.y) < _NEAR)

    if not data.reduce(lambda units: bool(near(units)[1].any()), any):
        return ""
    solution = regression(position(data, family, scored.columns, scored.coefficients)[1]())
    step, sizes = np.zeros(len(scored.coefficients)), level_counts(data.design)
    step[scored.columns[solution.kept]] = solution.coefficients[:, 0]

    # Weights can fall so far that a coefficient drops out of the next step, and so seems to rest.
    has_faded = solution.rank < scored.solution.rank

    def running(units: Units) -> CellSummary:
        eta, is_near = near(units)
        with np.errstate(all="ignore"):
            residuals, weights = working(family, units.y, units.weights, eta)
            is_moving = units.times(step) / residuals > 0.3
        is_running = is_near & (is_moving | (has_faded & (weights < _FADED * units.weights)))
        return summarise(units.codes, sizes, [is_running.astype(float), units.y])

    cells = data.reduce(running, functools.partial(merge, sizes=sizes))
    return _cause(data.design, cells) if (cells.means[:, 0] > 0).any() else ""


def _cause(design: Design, cells: CellSummary) -> str:
    """Name the cells of the lowest term in which every response is at one extreme."""
    for block in (own for own in design.term_blocks if not own.has_covariate):
        codes = {label: cells.codes[label] for label in block.term}
        cell, levels, count = group(codes, level_counts(design), len(cells.weight))
        sizes, running, ones = (np.bincount(cell, own, count) for own in (None, *cells.means.T))
        is_alike = np.isclose(ones, 0, atol=1e-12) | np.isclose(ones, sizes, rtol=1e-12)
        whole = np.flatnonzero((sizes > 0) & np.isclose(running, sizes, rtol=1e-12) & is_alike)
        if len(whole):
            named = [
                f"{round(ones[i] / sizes[i])} where "
                + ", ".join(f"{k} = {design.levels[k][levels[k][i]]}" for k in levels)
                for i in whole[:_MOST_CELLS_NAMED]
            ]
            more = f"; and so in {len(whole) - len(named)} more" if len(whole) > len(named) else ""
            return f"The response is always {'; '.join(named)}{more}"
    return "The predictors predict some responses perfectly"


def is_over_dispersed(pearson: float, df: float) -> bool:
    """Return whether Pearson's chi-squared is far above its df."""
    return bool(df > 0 and pearson > 1.5 * df and chi_squared_tail(pearson, df) < 1e-3)


def note_dispersion(pearson: float, df: float, cure: str) -> None:
    """Say by how much the data are over-dispersed, and what follows."""
    note(
        f"The data are over-dispersed: Pearson's chi-squared is {pearson / df:.3g} times its df, "
        f"so standard errors and p-values are too small. Consider {cure}."
    )
