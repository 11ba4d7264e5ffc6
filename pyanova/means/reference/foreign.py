"""LS-means from any coefficients and covariance matrix, such as another library's fit."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.annotations import Contrasts, DataLike, Numbers, RowValues
from pyanova.arguments import as_list, public
from pyanova.arrays import Floats
from pyanova.core.estimates import (
    DenseCovariance,
    Estimates,
    NullSpace,
    null_space_of_matrix,
    with_covariance,
)
from pyanova.core.fit import MeansBasis
from pyanova.core.transformations import TransformationLike, as_transformation
from pyanova.design.data import Data
from pyanova.design.encoding import Design, build_design
from pyanova.design.formula import Formula, parse_formula
from pyanova.design.frame import WEIGHTS, build_frame
from pyanova.design.terms import expand
from pyanova.display.labels import label_of
from pyanova.errors import ArgumentError, quoted
from pyanova.inputs import has_labels, in_order_of, to_numbers
from pyanova.means.grids.functions import LinearFunctions
from pyanova.means.grids.grid import EmmGrid, Grid, Inference, Meaning
from pyanova.means.grids.layout import Layout, as_levels
from pyanova.means.grids.updating import updated
from pyanova.means.keywords import EmmobjMore, QdrgMore
from pyanova.means.reference.reference_grid import ref_grid
from pyanova.syntax.nodes import variable_names


def _estimates(
    names: Sequence[str],
    values: Floats,
    vcov: object,
    df: float | None,
    null_space: NullSpace | None,
) -> Estimates:
    kept = np.flatnonzero(~np.isnan(values))
    placeholder = DenseCovariance(np.empty((0, 0)))
    df = math.nan if df is None else float(df)
    estimates = Estimates(tuple(names), kept, values[kept], placeholder, df, null_space)
    return with_covariance(estimates, vcov)


@public
def emmobj(
    bhat: ArrayLike,
    V: ArrayLike,
    levels: ArrayLike | Mapping[str, object],
    linfct: ArrayLike | None = None,
    df: float | None = None,
    **settings: Unpack[EmmobjMore],
) -> EmmGrid:
    """Make a grid from estimates `bhat` with covariance `V`.

    `levels` is a dict of factors, the first varying fastest. Row i of the grid estimates
    ``linfct[i] @ bhat``; by default that is ``bhat[i]``. Other keywords are those of `update`.

    >>> from pyanova import pairs
    >>> grid = emmobj([9.1, 12.3], np.diag([0.16, 0.09]), {"diet": ["low", "high"]}, df=18)
    >>> pairs(grid)
     contrast   estimate  SE df t.ratio p.value
     low - high     -3.2 0.5 18  -6.400  <.0001
    """
    values = to_numbers("bhat", bhat).ravel()
    index = bhat.index if isinstance(bhat, pd.Series) and has_labels(bhat.index) else None
    is_labelled = index is not None
    if not is_labelled and isinstance(V, pd.DataFrame) and V.index.equals(V.columns):
        V = V.to_numpy()
    names = list(map(label_of, range(1, len(values) + 1) if index is None else index))
    factors = levels if isinstance(levels, Mapping) else {"level": levels}
    layout = Layout.crossing({name: as_levels(as_list(own)) for name, own in factors.items()})
    if linfct is None:
        cells, rows = layout.row_labels(layout.names), np.eye(len(values))
        if is_labelled and sorted(cells) == sorted(names):
            rows = rows[[names.index(cell) for cell in cells]]
    else:
        linfct = in_order_of("linfct", linfct, names, axis=1) if is_labelled else linfct
        rows = np.atleast_2d(to_numbers("linfct", linfct))
    if rows.shape != (len(layout), len(values)):
        raise ArgumentError(
            f"The levels combine into {len(layout)} rows and bhat has {len(values)} values, so "
            f"linfct must be {len(layout)} by {len(values)}."
        )
    missing, size = np.isnan(values), len(values)
    null_space = NullSpace(np.eye(size)[:, missing], np.ones(size)) if missing.any() else None
    estimates = _estimates(names, values, V, df, null_space)
    inference, meaning = Inference(infer=(True, False)), Meaning("estimate", "emmobj")
    grid = Grid(layout, LinearFunctions.of(rows), estimates, inference=inference, meaning=meaning)
    return updated(grid, "emmobj", **settings).result()


@public
def qdrg(
    formula: str,
    data: DataLike,
    coef: Numbers,
    vcov: ArrayLike,
    df: float = math.inf,
    *,
    subset: RowValues | None = None,
    weights: RowValues | None = None,
    contrasts: Contrasts | None = None,
    link: TransformationLike | None = None,
    **more: Unpack[QdrgMore],
) -> EmmGrid:
    """Make the reference grid of a model fitted elsewhere, from its `coef` and `vcov`.

    Labelled coefficients are matched by name: R's names, or those of statsmodels such as
    ``C(A)[T.b]:x``. Unlabelled ones must be in the order of ``model_matrix(formula, data)``.
    `link` names the link of a generalized linear model. Other keywords go to `ref_grid`.

    >>> from pyanova import emmeans
    >>> coef = pd.Series({"Intercept": 1.5, "g[T.b]": 3.5})
    >>> grid = qdrg("~ g", {"g": list("aabb")}, coef, [[0.6, -0.6], [-0.6, 1.2]], df=2)
    >>> emmeans(grid, "g")["emmean"].tolist()
    [1.5, 5.0]
    """
    columns, parsed = Data(data), parse_formula(formula)
    if parsed.left is not None and not all(k in columns for k in variable_names(parsed.left)):
        parsed = Formula(None, parsed.right)
    terms = expand(parsed, columns.names)
    frame = build_frame(terms, columns, subset=subset, extras={WEIGHTS: weights})
    if frame.lost and parsed.left is not None:  # as in R, a row without a response still counts
        terms = expand(Formula(None, terms.formula.right), columns.names)
        rows = build_frame(terms, columns, subset=subset, extras={WEIGHTS: weights})
        frame = replace(
            rows, terms=replace(terms, formula=parsed), memories=frame.memories | rows.memories
        )
    design = build_design(frame, contrasts)
    names = design.column_names
    values, covariance = _in_model_order(design, coef, vcov)

    matrix = design.matrix(frame.variables, len(frame))
    counted = matrix if frame.weights is None else matrix[frame.weights > 0]
    null_space = null_space_of_matrix(counted)
    if np.isnan(values).sum() > (null_space.basis.shape[1] if null_space else 0):
        raise ArgumentError(
            f"coef has no value for {quoted(np.array(names)[np.isnan(values)])}, though the data "
            "could give one. If the fit left out rows, give its subset or weights."
        )
    estimates = _estimates(names, values, covariance, df, null_space)
    return ref_grid(MeansBasis(frame, design, estimates, link=as_transformation(link)), **more)


def _in_model_order(design: Design, coef: object, vcov: object) -> tuple[Floats, object]:
    names = design.column_names
    coef = pd.Series(coef) if isinstance(coef, Mapping) else coef
    values = to_numbers("coef", coef).ravel()
    if not isinstance(coef, pd.Series) or coef.index.dtype.kind in "iu":
        if len(values) != len(names):
            raise ArgumentError(f"coef needs {len(names)} values, for {quoted(names)}.")
        if isinstance(vcov, pd.DataFrame) and vcov.index.equals(vcov.columns):
            vcov = vcov if set(vcov.index) == set(names) else vcov.to_numpy()
        return values, vcov

    position = {_canonical(name): i for i, name in enumerate(names)}
    if strangers := [name for name in coef.index if _canonical(name) not in position]:
        raise ArgumentError(
            f"The coefficients {quoted(strangers)} are not among the model's: {quoted(names)}. "
            "Check that both fits have the same baseline levels and coding."
        )
    places = [position[_canonical(name)] for name in coef.index]
    placed = np.full(len(names), np.nan)
    placed[places] = values
    if isinstance(vcov, pd.DataFrame) and set(coef.index) <= set(vcov.index):
        vcov = vcov.loc[coef.index, coef.index]
    elif isinstance(vcov, pd.DataFrame) and has_labels(vcov.index):
        return placed, vcov
    given = np.atleast_2d(to_numbers("vcov", vcov))
    if given.shape != (len(values),) * 2:
        return placed, vcov
    matrix = np.full((len(names),) * 2, np.nan)
    matrix[np.ix_(places, places)] = given
    return placed, matrix


def _canonical(name: str) -> frozenset[str]:
    """Return a coefficient's name in a form on which R, patsy and formulaic agree."""
    name = {"Intercept": "(Intercept)", "const": "(Intercept)"}.get(name, name)
    name = re.sub(r"\b(?:C|factor|as\.factor|Q)\(['\"]?([^(),'\"]+)['\"]?\)", r"\1", name)
    name = re.sub(r"\[(?:T\.)?(True|False)\]", lambda match: match[1].upper(), name)
    name = re.sub(r"\[(?:T\.)?(-?\d+)\.0\]", r"\1", name)
    name = re.sub(r"\[(?:T\.)?([^\]]*)\]", r"\1", name)
    return frozenset(re.sub(r"\bnp\.|[`\s]", "", name).replace("**", "^").split(":"))
