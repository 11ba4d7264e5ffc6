"""The random effects given the data: their modes, by substituting back, and their variances."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pyanova.arrays import Floats
from pyanova.models.mixed.engine.criterion import Point
from pyanova.models.mixed.engine.elimination import eliminate, gain
from pyanova.models.mixed.engine.products import Products, SparseUnits
from pyanova.models.mixed.engine.stages import Stage

_BATCH = 1 << 22  # numbers


def _from_last(products: Products, psi: Floats) -> list[tuple[Stage, Floats, Floats]]:
    """Return each stage with its K and b, the last first. A sparse stage's b has only [X y]."""
    pairs = zip(products.stages, eliminate(products, psi).rows, strict=True)
    return [(k, gain(k, own[..., : k.size], psi), own[..., k.size :]) for k, own in pairs][::-1]


def modes(products: Products, point: Point, widths: Sequence[int]) -> list[Floats]:
    """Return for each term the effects of its groups."""
    effects: dict[int, Floats] = {}
    path = np.append(-point.coefficients, 1)[None]  # what multiplies b, for each later unit
    for stage, k, b in _from_last(products, point.psi):
        path = path[stage.parents[0] if stage.parents else np.zeros(stage.units, np.intp)]
        pull = b @ path[:, -b.shape[2] :, None]
        if stage is products.stages[0] and isinstance(sparse := products.short_cut, SparseUnits):
            pull += (sparse.crossed @ path[0, : -b.shape[2]]).reshape(pull.shape)
        own = (k @ pull)[:, :, 0]
        for t, columns in stage.columns.items():
            effects[t] = own.ravel()[columns[:, None] + np.arange(widths[t])]
        if stage is not products.stages[0]:
            path = np.hstack([-own, path])
    return [effects[t] for t in range(len(widths))]


def variances(products: Products, psi: Floats, widths: Sequence[int]) -> list[Floats]:
    """Return for each term the covariance of each group's effects, over v, with X's held fixed."""
    found: dict[int, Floats] = {}
    path = np.zeros((1, 0, 0))  # the covariance of each later unit and those that it lies in
    for stage, k, b in _from_last(products, psi):
        parent = stage.parents[0] if stage.parents else np.zeros(stage.units, np.intp)
        is_first = stage is products.stages[0]
        if is_first and isinstance(sparse := products.short_cut, SparseUnits):
            own = k + k @ _sparse_squares(sparse, path[0]) @ k
        else:
            above = path if len(path) == 1 else path[parent]
            x = k @ b[:, :, : path.shape[1]]
            across = -x @ above
            own = k - across @ x.swapaxes(1, 2)
            if not is_first:
                path = np.block([[own, across], [across.swapaxes(1, 2), path[parent]]])
        for t, columns in stage.columns.items():
            unit, places = (
                columns // stage.size,
                columns[:, None] % stage.size + np.arange(widths[t]),
            )
            found[t] = own[unit[:, None, None], places[:, :, None], places[:, None, :]]
    return [found[t] for t in range(len(widths))]


def _sparse_squares(units: SparseUnits, covariance: Floats) -> Floats:
    """Return b C b' for each unit."""
    count, size, _ = units.own.shape
    step, parts = size * max(1, _BATCH // (size * len(covariance))), []
    for start in range(0, count * size, step):
        rows = units.crossed[start : start + step]
        left, right = (
            k.reshape(-1, size, len(covariance)) for k in (rows @ covariance, rows.toarray())
        )
        parts.append(left @ right.swapaxes(1, 2))
    return np.concatenate(parts)
