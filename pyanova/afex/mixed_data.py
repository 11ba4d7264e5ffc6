"""What ``mixed`` does to the data and the formula before it fits them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.afex.preparation import sum_coded, uncentred
from pyanova.afex.subjects import coded_column
from pyanova.design.data import Data
from pyanova.design.encoding import INTERCEPT
from pyanova.design.evaluation import Evaluator
from pyanova.design.formula import Formula, sum_of
from pyanova.design.frame import row_argument, rows_of_subset
from pyanova.design.terms import expand
from pyanova.design.values import is_missing
from pyanova.errors import DataError, FormulaError, note, warn
from pyanova.models.mixed.bars import split_formula
from pyanova.settings import na_action_name
from pyanova.syntax.deparse import deparse, quote_name
from pyanova.syntax.nodes import Constant, Node, Symbol, call, operands_of, variable_names


def complete_rows(
    formula: Formula, source: object, arguments: Mapping[str, object]
) -> tuple[pd.DataFrame, dict[str, object]]:
    """Return the rows without gaps in a formula's variables, and the `arguments` for those."""
    data, arguments = Data(source), dict(arguments)
    frame = _as_frame(data)
    columns, is_kept = Data(frame), np.ones(len(frame), dtype=bool)
    for name in variable_names(formula.node):
        is_kept &= ~is_missing(columns[name]) if name in columns else True
    is_kept |= na_action_name(arguments.get("na_action")) in ("na.fail", "na.pass")
    if (subset := arguments.get("subset")) is not None:  # now, while text is still text
        chosen, _ = rows_of_subset(subset, Evaluator(data), len(frame))
        arguments["subset"] = np.cumsum(is_kept)[chosen[is_kept[chosen]]]
    if is_kept.all():
        return frame.copy(), arguments
    warn(f"Due to missing values, reduced number of observations to {is_kept.sum()}.")
    for name in ("weights", "offset"):
        if not isinstance(given := arguments.get(name), str | None):
            values = row_argument(given, name, Evaluator(data), len(frame))
            if len(values) != len(frame):
                raise DataError(f"{name} needs a value for each of the {len(frame)} rows of data.")
            arguments[name] = coded_column(values[is_kept])
    return frame[is_kept].copy(), arguments


def with_sum_coding(formula: Formula, rows: pd.DataFrame) -> pd.DataFrame:
    """Code a formula's factors to sum to zero, and speak of covariates that do not."""
    data, coded = Data(rows), rows.copy()
    predictors = {name: data[name] for name in variable_names(formula.right) if name in data}
    for name, factor in sum_coded(predictors).items():
        coded[name] = coded_column(factor)
    fixed, _ = split_formula(formula, data.names)
    crossed = {label for term in fixed.terms if len(term) > 1 for label in term}
    if names := uncentred({k: own for k, own in predictors.items() if quote_name(k) in crossed}):
        note(
            f"Numerical variables NOT centered on 0: {', '.join(names)}. Type 3 tests of what "
            "interacts with them are made where they are 0."
        )
    return coded


def _as_frame(data: Data) -> pd.DataFrame:
    if isinstance(data.source, pd.DataFrame):
        return data.source
    columns = {name: data[name] for name in data.names if getattr(data.raw(name), "ndim", 1) < 2}
    size = max(map(len, columns.values()), default=0)
    if any(len(value) not in (1, size) for value in columns.values()):
        raise DataError("The columns of data must be of one length.")
    full = {k: v if len(v) == size else v[np.zeros(size, np.intp)] for k, v in columns.items()}
    return pd.DataFrame({k: coded_column(v) for k, v in full.items()}, data.index(size))


def random_terms(formula: Formula) -> list[Node]:
    """Return the random terms as they are written, such as ``(x || g)``."""
    terms = expand(formula, bars=True)
    return [node for node in terms.variables.values() if _bar_of(node)]


def _bar_of(node: Node) -> str | None:
    inside = next(iter(operands_of(node, "(")), None)
    return next((bar for bar in ("|", "||") if operands_of(inside, bar)), None)


def with_numeric_effects(formula: Formula, rows: pd.DataFrame) -> tuple[Formula, pd.DataFrame]:
    """Give each random effect a column of its own, so that ``||`` parts those of a factor too."""
    columns: dict[str, pd.Series] = {}
    written: dict[str, Node] = {}
    for number, term in enumerate(random_terms(formula), 1):
        effects, groups = operands_of(operands_of(term, "(")[0], "|", "||")
        matrix = generics.model_matrix(f"~ {deparse(effects)}", data=rows)
        own = {
            f"re{number}.{name.replace(':', '_by_')}": matrix[name]
            for name in matrix.columns
            if name != INTERCEPT
        }
        if len(matrix) != len(rows):
            raise FormulaError(f"{deparse(term)} has missing values. Drop those rows.")
        summands: list[Node] = [Constant(float(INTERCEPT in matrix)), *map(Symbol, own)]
        written[deparse(term)] = call("(", call(_bar_of(term) or "|", sum_of(summands), groups))
        columns |= own

    def rewritten(node: Node) -> Node:
        for sign in "+-":
            if operands := operands_of(node, sign):
                return call(sign, *map(rewritten, operands))
        return written.get(deparse(node), node)

    expanded = rows.assign(**{name: own.to_numpy() for name, own in columns.items()})
    return Formula(formula.left, rewritten(formula.right)), expanded
