"""R's package doBy: summaries by group."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from pyanova.annotations import DataLike, FormulaText, Names
from pyanova.arguments import as_list, choose, flag, public, reject_unknown, warn_unused
from pyanova.arrays import Floats, Integers
from pyanova.base.by_position import makes_r_frame
from pyanova.base.splitting import as_table, column_of, is_numeric, split_rows
from pyanova.design.evaluation import run
from pyanova.design.formula import parse_formula
from pyanova.design.values import as_numbers
from pyanova.errors import ArgumentError, FormulaError, quoted
from pyanova.inputs import to_numbers
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Node, Symbol, operands_of, variable_names

__all__ = ["summaryBy"]

Statistic: TypeAlias = str | Callable[..., object]
R_STATISTICS = ("mean", "median", "sd", "var", "sum", "min", "max", "length")
"""What `FUN` may name. Unlike those of pandas, they do not skip missing values unasked."""


def _statistic_of_r(name: str, x: pd.Series, /, **more: object) -> object:
    reject_unknown(name, more, [] if name == "length" else ["na_rm"])
    return len(x) if name == "length" else as_numbers(run(name, None, x=x, **more))[0]


def _statistics(given: object) -> list[tuple[str, Callable[..., object]]]:
    """Return each function with its name, which is empty for a lambda."""
    found: list[tuple[str, Callable[..., object]]] = []
    entries = given.items() if isinstance(given, Mapping) else ((None, k) for k in as_list(given))
    for label, own in entries:
        if callable(own):
            name = getattr(own, "__name__", "")
            found.append((str(label or (name if name.isidentifier() else "")), own))
        else:
            name = choose("FUN", own, R_STATISTICS)
            found.append((str(label or name), functools.partial(_statistic_of_r, name)))
    if not found:
        raise ArgumentError("FUN must hold at least one function.")
    return found


def _responses(node: Node | None) -> list[tuple[str, str]]:
    """Return the label and the column of each variable in ``a + b`` or ``cbind(a, B = b)``."""
    if isinstance(node, Symbol):
        return [(node.name, node.name)]
    if isinstance(node, Call) and operands_of(node, "+", "cbind", "c", "("):
        return [(key or label, name) for key, own in node.given for label, name in _responses(own)]
    shown = "nothing" if node is None else deparse(node)
    raise FormulaError(f"The formula's left side must name columns, not {shown}. Add one first.")


def _variables(
    formula: object, table: pd.DataFrame, carried: Sequence[str]
) -> tuple[list[tuple[str, str]], list[str]]:
    """Return the responses and the groups. A dot is the other numeric columns, or all the rest."""
    if isinstance(formula, str):
        parsed = parse_formula(formula)
        responses, by = _responses(parsed.left), variable_names(parsed.right)
    elif isinstance(formula, list | tuple) and len(formula) == 2:
        responses, by = [(name, name) for name in as_list(formula[0])], as_list(formula[1])
    else:
        raise ArgumentError('formula must be as in "y + z ~ A + B", or [responses, groups].')
    others = [k for k in table.columns if k not in {*by, *carried, *dict(responses).values()}]
    if (".", ".") in responses:
        responses.remove((".", "."))
        responses += [(name, name) for name in others if is_numeric(table[name])]
    if "." in by:
        by.remove(".")
        by += [name for name in others if not is_numeric(table[name])]
    if not responses:
        raise FormulaError("The formula leaves no numeric column to summarise.")
    return responses, by


class _Computed(NamedTuple):
    """What one function gave: `values` by group, response and statistic, and any `names`."""

    values: Floats
    names: list[str]


def _computed(
    function: Callable[..., object], samples: list[list[pd.Series]], more: Mapping[str, object]
) -> _Computed:
    try:
        answers = [[function(sample.copy(), **more) for sample in group] for group in samples]
    except TypeError as error:
        if isinstance(error, ArgumentError) or not any(repr(k) in str(error) for k in more):
            raise
        raise ArgumentError(
            f'FUN does not take {quoted(more)}. For R\'s own function give its name, such as "sd".'
        ) from error
    parts = [pd.Series(k) if isinstance(k, Mapping) else k for group in answers for k in group]
    numbers = [np.ravel(to_numbers("What FUN returns", own)) for own in parts]
    labels = [list(own.index) if isinstance(own, pd.Series) else [] for own in parts]
    names = [own if all(isinstance(k, str) and k for k in own) else [] for own in labels]
    if len(set(map(len, numbers))) > 1 or any(own != names[0] for own in names):
        raise ArgumentError("FUN must return the same statistics for every group and response.")
    return _Computed(np.reshape(numbers, (len(samples), len(samples[0]), -1)), names[0])


def _statistic_names(
    results: Sequence[_Computed], functions: Sequence[str], given: Names | None
) -> tuple[list[str], bool]:
    """Prefer the names of the values, then those given, then those of the functions.

    Also return whether R keeps the statistics of each response together.
    """
    size = sum(own.values.shape[2] for own in results)
    if len(returned := [name for own in results for name in own.names]) == size:
        if given is not None:
            warn_unused("summaryBy", ["fun_names"], "FUN names its values itself.")
        return returned, True
    if given is not None and len(as_list(given)) != size:
        raise ArgumentError(f"fun_names needs {size} names, one for each statistic.")
    if given is not None:
        return as_list(given), False
    if len(functions) == size and all(functions):
        return list(functions), False
    return [f"FUN{place + 1}" for place in range(size)], True


def _in_order(groups: Sequence[Integers], *, repeated: bool, by_level: bool) -> Integers:
    """Return the group of each row of the result, by level or else in the order of the data."""
    shown = [rows if repeated else rows[:1] for rows in groups]
    places = np.repeat(np.arange(len(groups)), list(map(len, shown)))
    return places if by_level else places[np.argsort(np.concatenate(shown))]


@public
@makes_r_frame
def summaryBy(
    formula: FormulaText | Sequence[Names],
    data: DataLike,
    id: FormulaText | None = None,
    FUN: Statistic | Sequence[Statistic] | Mapping[str, Statistic] = "mean",
    keep_names: bool = False,
    p2d: bool = False,
    order: bool = True,
    full_dimension: bool = False,
    var_names: Names | None = None,
    fun_names: Names | None = None,
    **more: object,
) -> pd.DataFrame:
    """Apply functions to each response of ``"y + z ~ A + B"`` in each group.

    `FUN` is one or several of "mean", "median", "sd", "var", "sum", "min", "max" and "length", or
    functions of a Series, which may return a dict. Other keywords, such as ``na_rm``, go to each.
    The columns of `id`, such as ``"~ site"``, are taken from each group's first row.

    >>> summaryBy("y ~ g", {"y": [1, 3, 4, 8], "g": list("aabb")}, FUN=["mean", "var"])
       g  y.mean  y.var
    0  a     2.0    2.0
    1  b     6.0    8.0
    """
    table, statistics = as_table(data), _statistics(FUN)
    carried = [] if id is None else variable_names(parse_formula(id).right)
    responses, by = _variables(formula, table, carried)
    labels = [label for label, _ in responses] if var_names is None else as_list(var_names)
    if len(labels) != len(responses):
        raise ArgumentError(f"var_names needs {len(responses)} names, one for each response.")
    keys, groups = split_rows(table, by)
    columns = [column_of(table, name) for _, name in responses]
    samples = [[column.iloc[rows] for column in columns] for rows in groups]
    results = [_computed(function, samples, more) for _, function in statistics]
    suffixes, by_response = _statistic_names(results, [name for name, _ in statistics], fun_names)
    numbers = np.concatenate([own.values for own in results], axis=2)
    names = np.array([[f"{label}.{suffix}" for suffix in suffixes] for label in labels])
    if flag("keep_names", keep_names) and len(suffixes) > 1:
        warn_unused("summaryBy", ["keep_names"], "It is for a single statistic.")
    elif keep_names:
        names = np.array(labels)
    layout: Literal["C", "F"] = "C" if by_response else "F"
    headers = names.ravel(layout).tolist()
    if flag("p2d", p2d):
        headers = [name.replace("(", ".").replace(")", ".") for name in headers]
    firsts = np.array([rows[0] for rows in groups])
    kept = pd.DataFrame({name: column_of(table, name).iloc[firsts].array for name in carried})
    summaries = pd.DataFrame([own.ravel(layout) for own in numbers], columns=headers)
    result = pd.concat([keys, summaries, kept], axis=1)
    if result.columns.has_duplicates:
        twice = quoted(result.columns[result.columns.duplicated()])
        raise ArgumentError(f"The result would have two columns {twice}. Give other names.")
    repeated, by_level = flag("full_dimension", full_dimension), flag("order", order)
    return result.iloc[_in_order(groups, repeated=repeated, by_level=by_level)].reset_index(
        drop=True
    )
