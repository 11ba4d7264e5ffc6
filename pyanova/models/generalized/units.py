"""The rows of a ``glm``, reduced. With only factors, all the rows of a cell act as one.

They share a mean, and both the score and the deviance depend on their responses only through the
weighted mean, up to a constant. R's first step alone tells them apart, so it is reduced too.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.core.cells import Codes, group, summarise
from pyanova.core.reduction import equivalent_rows, level_counts
from pyanova.design.encoding import Design, as_codes
from pyanova.design.frame import ModelFrame
from pyanova.design.values import Factor, Value
from pyanova.models.generalized.families import GlmFamily, starting_means, unit_deviances, variance
from pyanova.models.generalized.links import LINKS
from pyanova.models.generalized.responses import Outcomes

T = TypeVar("T")
_SMALL = 300_000  # numbers in a model matrix
_MANY_ROWS = 2000


class Observations(Protocol):
    """Units in memory, or a table whose parts each give some."""

    @property
    def design(self) -> Design:
        """The columns of the model."""

    def reduce(
        self, task: Callable[[Units], T], merge: Callable[[list[T]], T], title: str = "Reading"
    ) -> T:
        """Run a task on the units of each part, and merge the results."""


class FirstStep(NamedTuple):
    """The working `response` and `weights` at R's guess of the means, and the `deviance` there.

    That is NaN if the link cannot take the guess.
    """

    response: Floats
    weights: Floats
    deviance: float


def working(
    family: GlmFamily, y: Floats, weights: Floats, eta: Floats, mu: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the working residuals and weights at a linear predictor, whose means may be known."""
    link = LINKS[family.link]
    with np.errstate(all="ignore"):
        mu, slope = link.inverse(eta) if mu is None else mu, link.slope(eta)
        return (y - mu) / slope, weights * slope**2 / variance(family, mu)


@dataclass(frozen=True, eq=False)
class Units:
    """Rows or cells of positive weight, with their mean `y`.

    Inside each there are weighted `squares` about that mean, and inside all the deviance `within`.
    """

    design: Design
    variables: Mapping[str, Value]
    y: Floats
    weights: Floats
    offset: Floats
    first: FirstStep
    squares: Floats
    within: float = 0.0

    def reduce(
        self, task: Callable[[Units], T], merge: Callable[[list[T]], T], title: str = "Reading"
    ) -> T:
        """Run a task."""
        return task(self)

    @property
    def codes(self) -> Codes:
        """The level of each factor in each unit."""
        return {label: as_codes(self.variables[label]) for label in self.design.levels}

    @cached_property
    def _matrix(self) -> Floats | None:
        is_small = len(self.y) * len(self.design.column_names) <= _SMALL
        return self.design.matrix(self.variables, len(self.y)) if is_small else None

    def times(self, coefficients: Floats) -> Floats:
        """Return the model matrix times some coefficients."""
        if self._matrix is not None:
            return self._matrix @ coefficients
        return self.design.apply(self.variables, len(self.y), coefficients[:, None])[:, 0]

    def predictor(self, coefficients: Floats) -> Floats:
        """Return the linear predictor."""
        return self.times(coefficients) + self.offset

    def rows(self, columns: Integers, response: Floats, weights: Floats) -> Floats:
        """Return rows [X y] that pose weighted least squares on some columns."""
        if self._matrix is not None:
            return np.column_stack([self._matrix[:, columns], response]) * np.sqrt(weights)[:, None]
        design = self.design
        sloped = dict.fromkeys(k for own in design.blocks if own.has_covariate for k in own.codings)
        numbers = [*design.monomial_columns(self.variables), response]
        cells = summarise(self.codes, level_counts(design), numbers, weights, spread_by=sloped)
        return equivalent_rows(design, cells)[:, np.append(columns, -1)]


def has_only_cells(design: Design, family: GlmFamily, *, has_offset: bool) -> bool:
    """Return whether the rows of a cell can act as one."""
    # R's deviance for a quasi family with this variance has a rule of its own for zeros.
    is_odd = family.made == "quasi" and family.varfun == "mu^2"
    return len(design.monomials) == 1 and not has_offset and not is_odd


def units_of(design: Design, frame: ModelFrame, family: GlmFamily, outcomes: Outcomes) -> Units:
    """Reduce some rows as far as the design allows."""
    y, weights, _ = outcomes
    guess = starting_means(family, *outcomes)
    labels = {*design.levels, *(label for own in design.monomials for label, _ in own)}
    used = slice(None) if weights.all() else np.flatnonzero(weights)
    y, weights, guess = y[used], weights[used], guess[used]
    variables, offset = {label: frame.variables[label][used] for label in labels}, frame.offset
    if not has_only_cells(design, family, has_offset=offset is not None):
        offset = np.zeros(len(y)) if offset is None else offset[used]
        return _of_rows(design, variables, offset, family, y, weights, guess)
    is_plain = len(y) > _MANY_ROWS and outcomes.trials is None and (weights == 1).all()
    if is_plain and (found := _counted(design, variables, y)):
        variables, y, weights = found
        guess = starting_means(family, y, np.ones(len(y)))
    rows = _of_rows(design, variables, np.zeros(len(y)), family, y, weights, guess)
    return by_cell([rows], family)


def _counted(
    design: Design, variables: Mapping[str, Value], y: Floats
) -> tuple[dict[str, Value], Floats, Floats] | None:
    """Return the distinct rows and how often each occurs, if the responses are small counts."""
    if not 0 <= y.min() <= y.max() < 256 or not np.array_equal(small := y.astype(np.uint8), y):
        return None
    codes = {"": small, **{label: as_codes(variables[label]) for label in design.levels}}
    row, levels, count = group(codes, {"": int(small.max()) + 1, **level_counts(design)}, len(y))
    repeats = np.bincount(row, minlength=count).astype(float)
    used = repeats > 0
    factors: dict[str, Value] = {k: Factor(levels[k][used], v) for k, v in design.levels.items()}
    return factors, levels[""][used].astype(float), repeats[used]


def _of_rows(
    design: Design,
    variables: Mapping[str, Value],
    offset: Floats,
    family: GlmFamily,
    y: Floats,
    weights: Floats,
    guess: Floats,
) -> Units:
    link = LINKS[family.link]
    with np.errstate(all="ignore"):
        eta = link.function(guess)
        deviance = float(weights @ unit_deviances(family, y, link.inverse(eta)))
        residuals, first_weights = working(family, y, weights, eta)
        is_valid = np.isfinite(eta).all() and link.allows(eta)
        first = FirstStep(eta - offset + residuals, first_weights, deviance if is_valid else np.nan)
    return Units(design, variables, y, weights, offset, first, np.zeros(len(y)))


def by_cell(
    parts: Sequence[Units], family: GlmFamily, labels: Sequence[str] | None = None
) -> Units:
    """Pool the units that share the levels of some factors, by default of all."""
    design = parts[0].design
    labels = list(design.levels) if labels is None else labels
    y, weights, squares, response, first_weights = (
        np.concatenate(own)
        for own in zip(*((k.y, k.weights, k.squares, *k.first[:2]) for k in parts), strict=True)
    )
    codes = {k: np.concatenate([as_codes(own.variables[k]) for own in parts]) for k in labels}
    cell, levels, count = group(codes, level_counts(design), len(y))
    used = np.bincount(cell, minlength=count) > 0
    cell = (np.cumsum(used) - 1)[cell]

    def summed(values: Floats) -> Floats:
        return np.bincount(cell, values).astype(float)

    with np.errstate(all="ignore"):
        totals, first_totals = summed(weights), summed(first_weights)
        means, responses = summed(weights * y) / totals, summed(first_weights * response)
        # A cell of only zeros or ones has its mean on the boundary, and no deviance inside.
        inside = np.where(y == means[cell], 0, unit_deviances(family, y, means[cell]))
        first = FirstStep(
            responses / first_totals, first_totals, sum(k.first.deviance for k in parts)
        )
    return Units(
        design,
        {label: Factor(own[used], design.levels[label]) for label, own in levels.items()},
        means,
        totals,
        np.zeros(len(means)),
        first,
        summed(squares + weights * (y - means[cell]) ** 2),
        sum(own.within for own in parts) + float(weights @ inside),
    )


def under(design: Design, units: Units) -> Units:
    """Return units under a design that lacks some levels which none of them has."""
    variables = {
        label: own.with_levels(design.levels[label]) if isinstance(own, Factor) else own
        for label, own in units.variables.items()
    }
    return replace(units, design=design, variables=variables)
