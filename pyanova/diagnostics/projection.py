"""The residuals that other responses would have in a linear model."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pyanova.arrays import Floats
from pyanova.models.linear.fit import LinearFit


def residual_maker(fit: LinearFit, *, weighted: bool = True) -> Callable[[Floats], Floats]:
    """Return what turns columns of responses into their weighted residuals."""
    frame = fit.frame
    roots = np.sqrt(frame.weights)[:, None] if weighted and frame.weights is not None else 1
    columns = fit.design.matrix(frame.variables, len(frame))[:, fit.solution.kept]
    basis = np.linalg.qr(columns * roots)[0]
    return lambda responses: responses * roots - basis @ (basis.T @ (responses * roots))
