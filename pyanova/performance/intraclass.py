"""``icc``: the share of a mixed model's variance that lies between its groups."""

from __future__ import annotations

import math
from typing import cast

import numpy as np

from pyanova.arguments import flag, public
from pyanova.errors import warn
from pyanova.performance.results import IndexByGroup, IntraclassCorrelation
from pyanova.performance.variances import Mixed, refuse_intervals, variance_parts, workings_of


@public
def icc(
    model: Mixed,
    by_group: bool = False,
    tolerance: float = 1e-5,
    ci: None = None,
    iterations: int = 100,
) -> IntraclassCorrelation:
    """Return the intraclass correlation of a fit from `lmer`, `glmer` or `lme`.

    With `by_group`, the result is an `IndexByGroup` with the share of each random intercept. As in
    R, a fit that is singular to within `tolerance` gives a warning and NaN.

    >>> from pyanova import datasets, lmer
    >>> icc(lmer("yield ~ N + (1 | block)", datasets.load("npk")))
    # Intraclass Correlation Coefficient
    <BLANKLINE>
        Adjusted ICC: 0.375
      Unadjusted ICC: 0.299
    """
    refuse_intervals(ci, iterations)
    is_by_group, parts = (
        flag("by_group", by_group),
        variance_parts(workings_of(model, "icc"), tolerance),
    )
    unexplained = parts.random + parts.residual
    # Declared as the usual result: a type checker cannot see whether a fit is singular.
    if math.isnan(parts.random):
        return cast(IntraclassCorrelation, math.nan)
    if not is_by_group:
        total = unexplained + parts.fixed
        return IntraclassCorrelation(parts.random / unexplained, parts.random / total)
    if parts.has_slopes:
        warn("As in R, each group's share is that of its intercept alone, without its slopes.")
    groups, variances = list(parts.intercepts), np.array(list(parts.intercepts.values()))
    columns = {"Group": np.array(groups, dtype=object), "ICC": variances / unexplained}
    return cast(IntraclassCorrelation, IndexByGroup(columns, None, "# ICC by Group"))
