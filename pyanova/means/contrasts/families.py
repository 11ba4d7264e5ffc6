"""The named families of contrasts, such as "pairwise" and "trt.vs.ctrl"."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyanova.arguments import as_list, count, flag, parameter_names, reject_unknown
from pyanova.arrays import Floats, Integers
from pyanova.design.codings import position_of
from pyanova.display.labels import label_of
from pyanova.errors import ArgumentError, LimitError, suggest
from pyanova.inputs import in_order_of, to_numbers

_MAX_COEFFICIENTS = 200_000_000
DEGREE_NAMES = ("linear", "quadratic", "cubic", "quartic")


class Family(NamedTuple):
    """Labelled rows of coefficients, with the adjustment that suits them."""

    labels: list[str]
    coefficients: Floats
    description: str = "contrasts"
    adjust: str = "none"
    is_pairs: bool = False


class Levels(NamedTuple):
    """What is compared: `labels` as they appear in a contrast, and the `plain` ones behind them.

    The `bare` ones are just the levels of the `factors`, without the prefix of "dose10".
    """

    labels: list[str]
    plain: list[str]
    bare: list[str]
    factors: Sequence[str]

    def numbers(self, argument: str, given: object) -> Floats:
        """Return a number for each level, matched by label if they have labels."""
        spellings = (self.plain, self.labels, self.bare)
        return to_numbers(argument, in_order_of(argument, given, *spellings, factors=self.factors))

    def of_rows(self, rows: Integers) -> Levels:
        """Return the labels of some rows."""
        spellings = (self.labels, self.plain, self.bare)
        labels, plain, bare = ([own[row] for row in rows] for own in spellings)
        return Levels(labels, plain, bare, self.factors)

    def positions(self, given: object, argument: str) -> list[int]:
        """Return the 0-based places of labels, or of positions that count from 1."""
        return [
            position_of(item, self.labels if item in self.labels else self.plain, argument)
            for item in as_list(given)
        ]


def _differences(
    labels: Sequence[str], first: Sequence[int], second: Sequence[int]
) -> tuple[list[str], Floats]:
    matrix = np.zeros((len(first), len(labels)))
    matrix[np.arange(len(first)), first] = 1
    matrix[np.arange(len(first)), second] = -1
    return [f"{labels[i]} - {labels[j]}" for i, j in zip(first, second, strict=True)], matrix


def _pairwise(labels: list[str], reverse: bool = False) -> Family:
    if len(labels) ** 3 > 2 * _MAX_COEFFICIENTS:
        raise LimitError(f"{len(labels):,} means are too many to compare in pairs. Use by= or at=.")
    ends = np.tril_indices(len(labels), -1) if reverse else np.triu_indices(len(labels), 1)
    compared = _differences(labels, ends[0].tolist(), ends[1].tolist())
    return Family(*compared, "pairwise differences", "tukey", is_pairs=True)


def _versus_control(labels: list[str], ref: Sequence[int], reverse: bool = False) -> Family:
    control = labels[ref[0]] if len(ref) == 1 else f"avg({','.join(labels[i] for i in ref)})"
    others = [i for i in range(len(labels)) if i not in ref]
    matrix = np.eye(len(labels))[others]
    matrix[:, ref] = -1 / len(ref)
    names = [f"{control} - {labels[i]}" if reverse else f"{labels[i]} - {control}" for i in others]
    return Family(names, -matrix if reverse else matrix, "differences from control", "dunnettx")


def _consecutive(labels: list[str], reverse: bool = False) -> Family:
    later, earlier = range(1, len(labels)), range(len(labels) - 1)
    compared = _differences(labels, *((earlier, later) if reverse else (later, earlier)))
    return Family(*compared, "changes between consecutive levels", "mvt")


def _mean_change(labels: list[str], reverse: bool = False) -> Family:
    size = len(labels)
    before = np.arange(1, size)[:, None]
    matrix = np.where(np.arange(size) < before, -1 / before, 1 / (size - before))
    names = [f"{labels[i]}|{labels[i + 1]}" for i in range(size - 1)]
    return Family(names, -matrix if reverse else matrix, "mean after minus mean before", "mvt")


def _effects(labels: list[str], wts: Floats | None = None) -> Family:
    weights = np.ones(len(labels)) if wts is None else wts
    matrix = np.eye(len(labels)) - weights / weights.sum()
    return Family([f"{k} effect" for k in labels], matrix, "differences from grand mean", "fdr")


def _deleted_effects(labels: list[str], wts: Floats | None = None) -> Family:
    names, matrix, *_ = _effects(labels, wts)
    with np.errstate(invalid="ignore"):  # a lone mean has no others
        matrix = matrix / np.diagonal(matrix)[:, None]
    return Family(names, matrix, "differences from mean of others", "fdr")


def _polynomial(labels: list[str], max_degree: int = 6) -> Family:
    """Return the orthogonal polynomials in their smallest integers, as tables print them."""
    size = len(labels)
    x = np.array([Fraction(2 * i - size + 1, 2) for i in range(size)])
    previous, current, rows = x * 0, x * 0 + 1, []
    for k in range(min(count("max_degree", max_degree, 1), size - 1)):
        pull = Fraction(k * k * (size * size - k * k), 4 * (4 * k * k - 1))
        previous, current = current, x * current - pull * previous
        whole = [int(value) for value in current * math.lcm(*(v.denominator for v in current))]
        rows.append([value // math.gcd(*whole) for value in whole])
    names = [DEGREE_NAMES[k] if k < 4 else f"degree {k + 1}" for k in range(len(rows))]
    return Family(names, np.array(rows, dtype=float).reshape(-1, size), "polynomial contrasts")


def _identity(labels: list[str]) -> Family:
    return Family(labels, np.eye(len(labels)), "Identity")


FAMILIES: dict[str, Callable[..., Family]] = {
    "pairwise": _pairwise,
    "revpairwise": lambda labels: _pairwise(labels, reverse=True),
    "tukey": _pairwise,
    "trt.vs.ctrl": _versus_control,
    "trt.vs.ctrl1": _versus_control,
    "trt.vs.ctrlk": _versus_control,
    "dunnett": _versus_control,
    "consec": _consecutive,
    "mean_chg": _mean_change,
    "eff": _effects,
    "del.eff": _deleted_effects,
    "poly": _polynomial,
    "identity": _identity,
}
FAMILY_ARGUMENTS = ("ref", "reverse", "exclude", "include", "max_degree", "wts")


def family_arguments(method: object) -> tuple[str, ...] | None:
    """Return the keywords that a method takes, or None if it takes any."""
    if isinstance(method, str):
        selection = () if method == "poly" else ("exclude", "include")
        return (*parameter_names(_named(method))[1:], *selection)
    if not callable(method):
        return ()
    parameters = inspect.signature(method).parameters.values()
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return None
    return tuple(p.name for p in parameters)[1:]


def _named(name: str) -> Callable[..., Family]:
    spelling = name if name in FAMILIES else name.replace("_", ".")
    if spelling not in FAMILIES:
        raise ArgumentError(f"There is no family of contrasts {name!r}. {suggest(name, FAMILIES)}")
    return FAMILIES[spelling]


def make_family(method: object, levels: Levels, arguments: Mapping[str, object]) -> Family:
    """Return the contrasts of `levels` that a name, a function or coefficients stand for."""
    if (known := family_arguments(method)) is not None:
        reject_unknown("contrast", arguments, known)
    if isinstance(method, str):
        return _built_in(method, levels, dict(arguments))
    table = method(list(levels.labels), **arguments) if callable(method) else method
    family = _custom(table, levels)
    attributes = getattr(table, "attrs", {})
    return family._replace(
        description=attributes.get("desc", family.description),
        adjust=attributes.get("adjust", family.adjust),
    )


def _built_in(name: str, levels: Levels, arguments: dict[str, object]) -> Family:
    size, build = len(levels.labels), _named(name)
    exclude, include = arguments.pop("exclude", None), arguments.pop("include", None)
    if as_list(exclude) and include is not None:
        raise ArgumentError("Give either exclude or include, not both.")
    left_out = set(levels.positions(exclude, "exclude"))
    if include is not None:
        left_out = set(range(size)) - set(levels.positions(include, "include"))
    used = [i for i in range(size) if i not in left_out]
    if build is _versus_control:
        ref = levels.positions(arguments.get("ref", size if name.endswith("k") else 1), "ref")
        if not ref or left_out & set(ref):
            raise ArgumentError("The control must be among the levels that are compared.")
        arguments["ref"] = [used.index(i) for i in ref]
    if "reverse" in arguments:
        flag("reverse", arguments["reverse"])
    if "wts" in arguments:
        weights = levels.numbers("wts", arguments["wts"])
        if weights.shape not in ((size,), (len(used),)):
            raise ArgumentError(f"wts needs {size} numbers, one for each level.")
        arguments["wts"] = weights[used] if len(weights) == size else weights
    if len(used) < (1 if build in (_identity, _effects, _deleted_effects) else 2):
        return Family([], np.empty((0, size)))
    family = build([levels.labels[i] for i in used], **arguments)
    if not left_out:
        return family
    matrix = np.zeros((len(family.labels), size))
    matrix[:, used] = family.coefficients
    return family._replace(coefficients=matrix)


def _custom(table: object, levels: Levels) -> Family:
    rows = {}
    if isinstance(table, Mapping | pd.DataFrame):
        rows = {str(name): table[name] for name in table}
    elif isinstance(table, list | tuple) and all(np.ndim(row) == 1 for row in table):
        rows = {f"c({', '.join(map(label_of, row))})": row for row in table}
    if not rows:
        raise ArgumentError(
            "method must be the name of a family, a function, or a dict such as "
            '{"A vs B": [1, -1]}.'
        )
    size, matrix = len(levels.labels), []
    for name, given in rows.items():
        row = levels.numbers(f"The contrast {name!r}", given).ravel()
        if len(row) != size or np.isnan(row).any():
            raise ArgumentError(
                f"The contrast {name!r} has {len(row)} coefficients. It needs {size} numbers, "
                "one for each mean in a by group."
            )
        matrix.append(row)
    return Family(list(rows), np.array(matrix))
