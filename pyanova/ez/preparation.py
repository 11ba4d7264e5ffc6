"""What ez does to the data before an ANOVA. Unlike afex, it keeps numbers and refuses gaps."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from pyanova.afex.subjects import (
    Subjects,
    aggregated,
    cells_of,
    frame_of,
    of_each_subject,
    straddling,
)
from pyanova.arrays import Floats
from pyanova.base.frames import make_names
from pyanova.design.values import Factor, Value, as_factor, as_numbers, is_missing
from pyanova.errors import DataError, quoted, warn
from pyanova.models.linear.fitting import lm

_CURE = "Drop those subjects, as afex.aov_ez() does, or keep their other rows with afex.mixed()."


def _as_factor(value: Value) -> Factor:
    return as_factor(value).without_unused_levels()


def _refuse_gaps(columns: Mapping[str, Value]) -> None:
    if names := [name for name, value in columns.items() if is_missing(value).any()]:
        raise DataError(f"There are missing values in {quoted(names)}. {_CURE}")


def _less_covariates(scores: Floats, covariates: Iterable[Value]) -> Floats:
    """Return the scores less each covariate's own effect on the subjects' means."""
    warn(
        "As in R, each covariate is taken out on its own before the ANOVA, and the df do not allow "
        "for it. For an analysis of covariance, use afex.aov_ez() with factorize=False."
    )
    means, effects = scores.mean(axis=1), np.zeros(len(scores))
    for own in covariates:
        if isinstance(own, Factor):
            fit = lm("y ~ x", frame_of({"y": means, "x": own}), contrasts={"x": "contr.sum"})
        else:
            fit = lm("y ~ scale(x, scale = FALSE)", frame_of({"y": means, "x": own}))
        effects += fit.fitted_values.to_numpy() - fit.coefficients.iloc[0]
    return scores - effects[:, None]


def ez_subjects(
    columns: Mapping[str, Value],
    response: str,
    id: str,
    between: Sequence[str],
    within: Sequence[str],
    finer: Sequence[str],
    covariates: Sequence[str],
) -> Subjects:
    """Return each subject's mean in each cell, by way of its means at the `finer` factors."""
    _refuse_gaps(columns)
    values = as_numbers(columns[response], f"The response {response}")
    if numeric := [name for name in (*within, *between) if not isinstance(columns[name], Factor)]:
        warn(
            f"As in R, {quoted(numeric)} is numeric, and so a straight line with 1 df. If its "
            "values stand for conditions, make it a factor."
        )
    traits = {k: columns[k] if k in numeric else _as_factor(columns[k]) for k in between}
    ids = _unique_ids(id, _as_factor(columns[id]), traits)
    cells, cell = cells_of({name: _as_factor(columns[name]) for name in within}, len(ids))
    shape = len(ids.levels), int(cell.max()) + 1
    place = np.ravel_multi_index((ids.codes, cell), shape)
    if finer:
        codes = np.column_stack([place, *(as_factor(columns[name]).codes for name in finer)])
        distinct, fine = np.unique(codes, axis=0, return_inverse=True)
        values, place = aggregated(values, fine.ravel(), len(distinct), np.mean), distinct[:, 0]
    elif np.bincount(place).max() > 1:
        warn(
            "Collapsing data to cell means. If the subjects had more conditions than are in "
            "within, name them all in within_full, so that each counts alike."
        )
    scores = aggregated(values, place, shape[0] * shape[1], np.mean).reshape(shape)
    traits = {name: of_each_subject(ids, name, value) for name, value in traits.items()}
    everyone = Factor(np.arange(shape[0]), ids.levels)
    subjects = Subjects(id, response, everyone, traits, cells, scores)
    if not subjects.is_complete.all():
        lacking = everyone[~subjects.is_complete].labels()
        raise DataError(f"One or more cells is missing data, for {quoted(lacking)}. {_CURE}")
    if not covariates:
        return subjects
    measures = [of_each_subject(ids, name, columns[name]) for name in covariates]
    return replace(subjects, scores=_less_covariates(scores, measures))


def _unique_ids(id: str, ids: Factor, between: Mapping[str, Value]) -> Factor:
    if not (shared := [name for name, value in between.items() if straddling(ids, value)]):
        return ids
    warn(
        f"The same {id!r} occurs at several levels of {quoted(shared)}. As in R, those are taken "
        "for different subjects. If they are the same, it belongs in within."
    )
    factors = [ids, *map(as_factor, between.values())]
    codes = np.column_stack([own.codes for own in factors])
    _, first, subject = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    labels = zip(*(own[first].labels() for own in factors), strict=True)
    return Factor(subject.ravel(), tuple(make_names(map(".".join, labels), unique=True)))
