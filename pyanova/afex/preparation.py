"""What afex does to the data before an ANOVA, and what it says about that."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyanova.afex.formulas import Roles
from pyanova.afex.subjects import (
    Aggregator,
    Subjects,
    aggregated,
    cells_of,
    of_each_subject,
    vectors,
)
from pyanova.arrays import Integers
from pyanova.base.frames import make_names
from pyanova.design.data import Data
from pyanova.design.evaluation import Evaluator
from pyanova.design.functions import Memory
from pyanova.design.values import Factor, Value, as_factor, as_numbers, is_missing
from pyanova.display.numbers import EPSILON
from pyanova.errors import DataError, note, quoted, warn
from pyanova.settings import OPTIONS
from pyanova.syntax.nodes import variable_names


class Prepared(NamedTuple):
    """The complete `subjects`, and what a response such as ``scale(y)`` has learnt.

    If the data has just one row for each score, and pandas's default index, `places` says which.
    """

    subjects: Subjects
    memories: dict[str, Memory]
    places: Integers | None


def prepare(
    roles: Roles, data: Data, aggregate: Aggregator | None, *, factorize: bool, na_rm: bool
) -> Prepared:
    """Return one score for each subject and cell, leaving out the subjects that lack any."""
    between = variable_names(roles.between)
    columns = vectors(data, [variable_names(roles.response)[0], roles.id, *between, *roles.within])
    evaluate = Evaluator(data)
    values = as_numbers(evaluate(roles.response), f"The response {roles.response_name}")
    if values.ndim > 1:
        raise DataError("The data must be long, with one column for the response.")
    has_id = ~is_missing(columns[roles.id])
    if not has_id.any():
        raise DataError(f"The data has no row with a value of {roles.id!r}.")
    if not has_id.all():
        warn(f"Rows without a value of {roles.id!r} were removed: {np.sum(~has_id)} of them.")
        columns, values = {k: own[has_id] for k, own in columns.items()}, values[has_id]

    ids = as_factor(columns[roles.id]).without_unused_levels()
    traits = _between_variables({name: columns[name] for name in between}, factorize)
    traits = {name: of_each_subject(ids, name, value) for name, value in traits.items()}
    within, cell = cells_of({k: _occasions(columns[k]) for k in roles.within}, len(ids))
    shape = len(ids.levels), int(cell.max()) + 1
    place = np.ravel_multi_index((ids.codes, cell), shape)
    if aggregate is None and np.bincount(place).max() > 1:
        warn(
            "More than one observation per design cell: their means are analysed. To turn off "
            "this warning, pass fun_aggregate=numpy.mean."
        )
    used = ~np.isnan(values) if na_rm else slice(None)
    scores = aggregated(values[used], place[used], shape[0] * shape[1], aggregate or np.mean)
    everyone = Factor(np.arange(shape[0]), ids.levels)
    subjects = Subjects(
        roles.id, roles.response_name, everyone, traits, within, scores.reshape(shape)
    )
    subjects = _complete(subjects)
    size = len(has_id)
    is_as_given = size == subjects.scores.size and data.index(size).equals(pd.RangeIndex(size))
    return Prepared(subjects, evaluate.memories, place if is_as_given else None)


def _occasions(value: Value) -> Factor:
    """Return a within-subject factor as afex has it, with levels that are valid names in R."""
    factor = as_factor(value).without_unused_levels()
    if not is_factor(value):  # these keep the order in which they first appear
        factor = factor.with_levels([factor.levels[k] for k in pd.unique(factor.codes) if k >= 0])
    return Factor(factor.codes, tuple(make_names(factor.levels, unique=True)), factor.kind)


def is_factor(value: Value) -> bool:
    """Return whether a value is a factor to R, and not just text or truth values."""
    return isinstance(value, Factor) and value.kind in ("factor", "ordered")


def _between_variables(columns: Mapping[str, Value], factorize: bool) -> dict[str, Value]:
    if not factorize:
        if names := uncentred(columns):
            warn(
                f"Numerical variables NOT centered on 0: {', '.join(names)}. Whatever interacts "
                "with them, as within-subject factors do, is tested where they are 0."
            )
        return dict(columns)
    if names := [name for name, value in columns.items() if not is_factor(value)]:
        note(f"Converting to factor: {', '.join(names)}")
    return {name: as_factor(value) for name, value in columns.items()}


def uncentred(columns: Mapping[str, Value]) -> list[str]:
    """Return the names of the numeric columns whose mean is not 0."""
    numbers = {
        k: as_numbers(v[~is_missing(v)]) for k, v in columns.items() if isinstance(v, np.ndarray)
    }
    return [k for k, x in numbers.items() if abs(x.sum()) > np.sqrt(EPSILON) * np.abs(x).sum()]


def sum_coded(columns: Mapping[str, Value]) -> dict[str, Factor]:
    """Return the factors and text among some columns, coded by "contr.sum". Say which were not."""
    factors = {
        name: as_factor(value)
        for name, value in columns.items()
        if isinstance(value, Factor) and value.kind != "logical"
    }
    unordered, ordered = OPTIONS["contrasts"]
    changed = [
        name
        for name, own in factors.items()
        if (own.coding or (ordered if own.kind == "ordered" else unordered)) != "contr.sum"
    ]
    if changed:
        note(f"Contrasts set to contr.sum for the following variables: {', '.join(changed)}")
    return {
        k: replace(own.without_unused_levels(), coding="contr.sum") for k, own in factors.items()
    }


def _complete(subjects: Subjects) -> Subjects:
    is_complete = subjects.is_complete
    if not is_complete.any():
        raise DataError(
            "No subject has a value in every cell. Check that each within-subject factor does "
            "vary within subjects, or use mixed(), which allows for gaps."
        )
    if not is_complete.all():
        lost = subjects.ids[~is_complete].labels()
        warn(
            f"Missing values for {len(lost)} ID(s), which were removed before analysis: "
            f"{quoted(lost)}. mixed() would keep their other rows."
        )
        subjects = subjects.take(is_complete)
    return replace(subjects, between={**subjects.between, **sum_coded(subjects.between)})
