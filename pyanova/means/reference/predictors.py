"""The predictors of a model, and the values that they take in its reference grid."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pyanova.arguments import as_list
from pyanova.arrays import Array, Floats, Integers
from pyanova.core.cells import group
from pyanova.core.fit import MeansBasis
from pyanova.design.evaluation import column_names
from pyanova.design.formula import Formula, parse_formula
from pyanova.design.frame import OFFSET
from pyanova.design.parts.digest import FEW_VALUES, RowsUnavailableError, Tally
from pyanova.design.parts.whole_column import calls_in
from pyanova.design.times import is_time
from pyanova.design.values import (
    Factor,
    Matrix,
    Value,
    as_factor,
    as_numbers,
    as_written,
    is_missing,
)
from pyanova.display.labels import label_of
from pyanova.errors import ArgumentError, suggest, warn
from pyanova.means.grids.layout import Layout, Level, as_levels, member_name, spelt_as_in
from pyanova.syntax.deparse import deparse_bare, quote_name
from pyanova.syntax.nodes import Symbol

STATIC_OFFSET = ".static.offset."
_GLANCE = 256


@dataclass(frozen=True, eq=False)
class Predictors:
    """The columns behind a model's terms and offsets, for the rows that were used.

    A numeric column is `categorical` if the formula makes a factor of it, or if it is to be kept.
    The `implied` ones are categorical only for having few values, as truth values do.
    """

    model: MeansBasis
    observed: Mapping[str, Value]
    categorical: Mapping[str, tuple[Level, ...]]
    implied: Collection[str] = ()

    def of_variables(self, labels: Sequence[str]) -> list[str]:
        """Return the predictors that some variables of the formula read."""
        return predictors_of(self.model, labels)

    def tally(self) -> tuple[Layout, Floats]:
        """Return the combinations of categorical predictors that occur, and their weights."""
        cells, design = self.model.cells, self.model.design
        labels = {name: quote_name(name) for name in self.categorical}
        if cells is not None and all(label in design.levels for label in labels.values()):
            codes = {name: cells.codes[label] for name, label in labels.items()}
            return Layout(self.categorical, codes, len(cells.weight)), cells.weight
        codes = {name: self._codes(name) for name in self.categorical}
        sizes = {name: len(levels) for name, levels in self.categorical.items()}
        cell, cell_codes, size = group(codes, sizes, len(self.model.frame))
        weight = np.bincount(cell, self.model.frame.weights, size).astype(float)
        layout = Layout(self.categorical, cell_codes, size)
        return layout.select(rows=np.flatnonzero(weight)), weight[weight > 0]

    def _codes(self, name: str) -> Integers:
        value = self.observed[name]
        if isinstance(value, Factor):
            return value.with_levels([label_of(level) for level in self.categorical[name]]).codes
        return np.searchsorted(np.array(self.categorical[name]), np.asarray(value))

    def times(self, name: str) -> Array | None:
        """Return the column of a predictor if it holds dates or times."""
        column = self.model.frame.columns.get(column_of(self.model, name))
        return column if isinstance(column, np.ndarray) and is_time(column) else None


def _short_names(model: MeansBasis) -> dict[str, str]:
    """Return the names by which a grid knows columns such as ``d$A``, where they stay distinct."""
    columns = model.frame.columns
    long = {k: member_name(k) for k in columns if "$" in k or "[[" in k}
    if not long:
        return {}
    plain = {node.name for node in model.frame.terms.variables.values() if isinstance(node, Symbol)}
    uses = Counter([*long.values(), *columns])
    return {k: short for k, short in long.items() if uses[short] == 1 and k not in plain}


def column_of(model: MeansBasis, predictor: str) -> str:
    """Return the name under which the formula reads a predictor."""
    return next((k for k, short in _short_names(model).items() if short == predictor), predictor)


def predictors_of(model: MeansBasis, labels: Sequence[str]) -> list[str]:
    """Return the data columns that some variables of the formula read."""
    frame, short = model.frame, _short_names(model)
    names = (name for label in labels for name in column_names(frame.terms.variables[label]))
    full = len(frame.data_index)  # anything shorter is a constant, such as a vector of levels
    return [
        short.get(name, name)
        for name in dict.fromkeys(names)
        if name in frame.columns and len(frame.columns[name]) == full
    ]


def observe(model: MeansBasis, cov_keep: object, keep_all: bool) -> Predictors:
    """Collect the predictors of a model, and find the levels of those that are categorical."""
    frame, terms = model.frame, model.frame.terms
    used = {*terms.offsets, *(label for term in terms.terms for label in term)}
    labels = [label for label in terms.variables if label in used]
    observed = {name: _observed(model, name, labels) for name in predictors_of(model, labels)}
    if OFFSET in frame.variables:
        observed[STATIC_OFFSET] = frame.variables[OFFSET]
    of_factors = [k for k in labels if frame.kind_of(k) in ("factor", "ordered", "text")]
    made_factors = predictors_of(model, of_factors)
    keep = [spelt_as_in(str(item), observed) for item in as_list(cov_keep)]
    threshold = max((float(item) for item in keep if item.replace(".", "", 1).isdigit()), default=0)
    for name in keep:
        if name not in observed and not name[:1].isdigit():
            raise ArgumentError(f"cov_keep: {name!r} is not a predictor. {suggest(name, observed)}")
    keep += made_factors

    categorical: dict[str, tuple[Level, ...]] = {}
    for name, value in observed.items():
        if isinstance(value, Matrix):
            continue
        if model.tally and name in model.tally.varied:
            if keep_all or name in keep or threshold > FEW_VALUES:
                raise RowsUnavailableError(f"A grid with every value of {name}")
            observed[name] = np.array(model.tally.covariates[name][1:])
        elif isinstance(value, Factor):
            is_logical = value.kind == "logical"
            levels = value.levels if is_logical else value.without_unused_levels().levels
            categorical[name] = tuple(k == "TRUE" for k in levels) if is_logical else levels
        elif not (keep_all or name in keep or _has_at_most(value, threshold)):
            observed[name] = as_numbers(value)
        elif is_time(value):
            observed[name] = dates = as_factor(value)
            categorical[name] = dates.levels
        else:
            # The labels of a factor are the numbers as written. A covariate keeps its own.
            observed[name] = numbers = as_written(value) if name in made_factors else value
            categorical[name] = tuple(np.unique(numbers[~is_missing(numbers)]).tolist())
    return Predictors(model, observed, categorical, [k for k in categorical if k not in keep])


def _observed(model: MeansBasis, name: str, labels: Sequence[str]) -> Value:
    """Return the used rows of a predictor. As in R, a factor used only as its codes is numeric."""
    frame, column = model.frame, column_of(model, name)
    value = frame.columns[column][frame.rows]
    if isinstance(value, Matrix) and len(value.names) == 1:
        return as_numbers(value)
    if not isinstance(value, Factor) or value.kind not in ("factor", "ordered"):
        return value
    uses = [label for label in labels if column in column_names(frame.terms.variables[label])]
    if any(frame.kind_of(label) != "numeric" for label in uses):
        return value
    calls = [own for label in uses for own in calls_in(frame.terms.variables[label])]
    readers = {own.name for own in calls if column in map(deparse_bare, own.operands)}
    if readers <= {"as.numeric", "as.double", "as.integer"}:
        return value.by_level(np.arange(1.0, len(value.levels) + 1), np.nan)
    if "as.character" in readers:
        warn(
            f"The factor {name} enters the model only as a number. pyanova averages over its "
            "levels, and emmeans would put the mean of its codes in their place. "
            "Make it a numeric column."
        )
    return value


def _has_at_most(values: Floats, distinct: float) -> bool:
    return all(len(np.unique(part)) <= distinct for part in (values[:_GLANCE], values))


def reducers(cov_reduce: object) -> tuple[Callable[[str], object], dict[str, Formula]]:
    """Split `cov_reduce` into a rule by covariate, and formulas that predict covariates."""
    rules = cov_reduce if isinstance(cov_reduce, Mapping) else {}
    listed = list(rules.values()) if rules else as_list(cov_reduce)
    formulas = [parse_formula(item, "cov_reduce") for item in listed if isinstance(item, str)]
    predicted = {deparse_bare(f.left): f for f in formulas if f.left is not None}
    if len(predicted) < len(formulas):
        raise ArgumentError('A formula in cov_reduce needs a covariate on its left, as in "x ~ A".')
    default = True if rules or formulas else cov_reduce
    return lambda name: rules.get(name, default), predicted


def grid_levels(
    predictors: Predictors, at: Mapping[str, object], rule_for: Callable[[str], object]
) -> dict[str, tuple[Level, ...]]:
    """Return each predictor's values in the grid."""
    levels, tally = {}, predictors.model.tally
    for name, observed in predictors.observed.items():
        if isinstance(observed, Matrix):
            if name in at:
                raise ArgumentError(f"at cannot set the matrix {name}. Fit its columns one by one.")
        elif name in at and (dates := _chosen_times(predictors, name, at[name])):
            levels[name] = dates
        elif name in at:
            levels[name] = chosen_levels(name, at[name], predictors.categorical.get(name), observed)
        elif name in predictors.categorical:
            levels[name] = predictors.categorical[name]
        elif tally:
            levels[name] = _reduced(name, _stand_ins(tally, name, rule_for(name)), rule_for(name))
        else:
            levels[name] = _reduced(name, np.asarray(observed, dtype=float), rule_for(name))
    return levels


def held_matrices(predictors: Predictors, rule_for: Callable[[str], object]) -> dict[str, Matrix]:
    """Return the one row at which each covariate of several columns is held."""
    held = {}
    for name, value in predictors.observed.items():
        if isinstance(value, Matrix):
            reduced = [_reduced(name, column, rule_for(name)) for column in value.values.T]
            row = [np.array(own, dtype=float).mean() for own in reduced]
            held[name] = Matrix(np.array([row]), value.names)
    return held


def _chosen_times(predictors: Predictors, name: str, given: object) -> tuple[Level, ...]:
    """Return the dates that ``at`` gives a covariate, if it gives dates."""
    times, values = predictors.times(name), as_levels(as_list(given))
    if times is None or name in predictors.categorical:
        return ()
    return values if all(isinstance(value, str) for value in values) else ()


def chosen_levels(
    name: str, given: object, known: Sequence[Level] | None, observed: Value | None = None
) -> tuple[Level, ...]:
    """Check the values that ``at`` gives a variable."""
    values = as_levels(as_list(given))
    if not values or len(set(values)) < len(values):
        raise ArgumentError(f"at must give {name} at least one value, and none twice.")
    if isinstance(observed, np.ndarray):
        try:
            return tuple(float(value) if isinstance(value, str) else value for value in values)
        except ValueError:
            raise ArgumentError(f"{name} is numeric, so at must give it numbers.") from None
    by_label = {label_of(level): level for level in known or ()}
    for label in map(label_of, values):
        if label not in by_label:
            raise ArgumentError(f"at: {name} has no level {label!r}. {suggest(label, by_label)}")
    return tuple(by_label[label_of(value)] for value in values)


def _stand_ins(tally: Tally, name: str, rule: object) -> Floats:
    """Return values from which `rule` gets what it would from the whole column."""
    total, low, high = tally.covariates[name]
    kind = getattr(getattr(rule, "func", rule), "__name__", "")
    if rule is True or rule is None or kind in ("mean", "meanint", "_around"):
        return np.array([total / tally.count])
    if kind in ("range", "min", "max"):
        return np.array([low, high])
    raise RowsUnavailableError(f"This cov_reduce for {name}")


def _reduced(name: str, values: Floats, rule: object) -> tuple[Level, ...]:
    if rule is False:
        return tuple(np.unique(values).tolist())
    if rule is True or rule is None or isinstance(rule, str):
        return (float(np.nanmean(values) if np.isnan(values).any() else values.mean()),)
    if not callable(rule):
        raise ArgumentError(f"cov_reduce for {name} must be a function, a bool or a formula.")
    if rule is range:  # what an R user writes
        return float(values.min()), float(values.max())
    return tuple(dict.fromkeys(np.ravel(rule(values.copy())).astype(float).tolist()))
