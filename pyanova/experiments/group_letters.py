"""multcompView's letters, from p-values or from the result of ``TukeyHSD``."""

from __future__ import annotations

import operator
import string
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias, TypedDict, Unpack

import numpy as np
import pandas as pd

from pyanova.annotations import DataLike, FormulaText
from pyanova.arguments import as_list, choose, flag, number, public, reject_unknown
from pyanova.arrays import Floats, Mask
from pyanova.classical.groups import formula_frame
from pyanova.core.letters import alike_sets, letter_names
from pyanova.design.frame import ModelFrame
from pyanova.design.values import as_factor
from pyanova.display.layout import matrix_lines, vector_lines
from pyanova.display.results import Listing, Parts, Tabular
from pyanova.errors import ArgumentError, DataError, quoted
from pyanova.experiments.honest_differences import HonestDifferences
from pyanova.models.linear.model import LinearModel
from pyanova.models.linear.responses import single_response_fit
from pyanova.syntax.deparse import quote_name

Pairs: TypeAlias = "pd.Series[float] | pd.Series[bool] | Mapping[str, float] | pd.DataFrame"
_ALPHABET = (*string.ascii_letters, ".")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class LetterSettings(TypedDict, total=False):
    """What the variants pass on to `multcompLetters`."""

    compare: str
    threshold: float
    Letters: Sequence[str]
    reversed: bool


@dataclass(frozen=True, eq=False, repr=False)
class GroupLetters(Parts, Tabular):
    """Each level's `Letters`, and which it has in a `LetterMatrix`.

    If any levels differ, `monospacedLetters` has a column for each letter.
    """

    if TYPE_CHECKING:

        @property
        def Letters(self) -> pd.Series[str]:
            """The letters by level."""

    def to_frame(self) -> pd.DataFrame:
        """Return the parts side by side, a row for each level, as ``as.data.frame.list`` does."""
        matrix: pd.DataFrame = self.LetterMatrix
        words = pd.DataFrame({name: self[name] for name in self if name != "LetterMatrix"})
        return words.join(matrix.add_prefix("LetterMatrix.") if matrix.shape[1] > 1 else matrix)

    def _lines(self) -> list[str]:
        levels = list(self.Letters.index)
        lines = vector_lines(levels, [f'"{own}"' for own in self.Letters])
        if "monospacedLetters" in self._parts:
            return lines
        matrix = matrix_lines(levels, list(self.LetterMatrix), [["TRUE"] * len(levels)])
        return ["$Letters", *lines, "", "$LetterMatrix", *matrix, ""]


@dataclass(frozen=True, eq=False, repr=False)
class LettersByTerm(Listing):
    """The letters of each term, such as ``result["A:B"]``."""

    if TYPE_CHECKING:

        def __getitem__(self, key: str | int) -> GroupLetters: ...


def _ends(names: Sequence[object]) -> list[list[str]]:
    ends = [str(name).split("-") for name in names]
    if odd := [str(name) for name, own in zip(names, ends, strict=True) if len(own) != 2]:
        raise DataError(
            f'Each comparison must be named as in "b-a", with one hyphen, unlike {quoted(odd)}. '
            "Rename any level that has a hyphen."
        )
    return ends


def _as_matrix(x: object, order: Sequence[str] | None = None) -> pd.DataFrame:
    """Return the values by pairs of levels. A pair that is not given has none."""
    if isinstance(x, pd.DataFrame):
        x = x.rename(index=str, columns=str)
        if list(x.index) != list(x.columns) or not np.array_equal(x, x.T, equal_nan=True):
            raise DataError("A matrix must be symmetric, with the levels as its rows and columns.")
        return x if order is None else x.loc[list(order), list(order)]
    if not isinstance(x, pd.Series | Mapping) or not len(x):
        raise ArgumentError('x must hold p-values or truth values, under names such as "b-a".')
    values = pd.Series(x)
    ends = _ends(list(values.index))
    levels = list(dict.fromkeys(name for side in zip(*ends, strict=True) for name in side))
    if order is not None and set(levels) - set(order):
        raise DataError(f"The data has no level {quoted(set(levels) - set(order))}.")
    levels = levels if order is None else [name for name in order if name in levels]
    matrix = np.full((len(levels),) * 2, None)
    for (first, second), value in zip(ends, values, strict=True):
        i, j = levels.index(first), levels.index(second)
        matrix[i, j] = matrix[j, i] = value
    return pd.DataFrame(matrix, levels, levels)


def _differing(
    matrix: pd.DataFrame, compare: Callable[[Floats, float], Mask], threshold: float
) -> Mask:
    cells = matrix.to_numpy(dtype=object)[np.triu_indices(len(matrix), 1)]
    given = [cell for cell in cells if cell is not None]
    if pd.isna(given).any():
        raise DataError("Some comparisons have no p-value, as with an empty cell. Leave them out.")
    values = matrix.to_numpy(dtype=float, na_value=np.nan)
    is_logical = all(isinstance(cell, bool | np.bool_) for cell in given)
    return np.triu(values == 1 if is_logical else compare(values, threshold), 1)


def _letters(
    matrix: pd.DataFrame,
    compare: str = "<",
    threshold: float = 0.05,
    Letters: Sequence[str] = _ALPHABET,
    reversed: bool = False,
) -> GroupLetters:
    test = _COMPARISONS[choose("compare", compare, list(_COMPARISONS))]
    later, earlier = np.nonzero(_differing(matrix, test, number("threshold", threshold)).T)
    pairs = zip(earlier.tolist(), later.tolist(), strict=True)
    members = alike_sets(len(matrix), pairs, backwards=flag("reversed", reversed))
    names = letter_names(
        list(Letters) if isinstance(Letters, str) else as_list(Letters), members.shape[1]
    )
    spaced = [
        [k if has else " " * len(k) for k, has in zip(names, row, strict=True)] for row in members
    ]
    columns = pd.Series(list(map("".join, spaced)), matrix.index)
    table = pd.DataFrame(members, matrix.index, names)
    aligned = {"monospacedLetters": columns} if len(later) else {}
    return GroupLetters({"Letters": columns.str.replace(" ", ""), **aligned, "LetterMatrix": table})


@public
def multcompLetters(
    x: Pairs,
    compare: str = "<",
    threshold: float = 0.05,
    Letters: Sequence[str] = _ALPHABET,
    reversed: bool = False,
) -> GroupLetters:
    """Give levels a common letter unless they differ, by p-values under names such as "b-a".

    `x` may also hold truth values, or be a symmetric matrix.

    >>> multcompLetters({"b-a": 0.01, "c-a": 0.5, "c-b": 0.5}).Letters.to_dict()
    {'b': 'a', 'c': 'ab', 'a': 'b'}
    """
    return _letters(_as_matrix(x), compare, threshold, Letters, reversed)


def _by_falling_mean(frame: ModelFrame, labels: Sequence[str]) -> list[str]:
    """Return the cells of some factors, named as `TukeyHSD` does, from the highest mean down."""
    factors = [as_factor(frame.variables[label]).to_pandas() for label in reversed(labels)]
    means = pd.Series(frame.response).groupby(factors, observed=True).mean()
    ordered = means.index.to_frame().iloc[np.argsort(-means.to_numpy(), kind="stable")]
    return [":".join(cell[::-1]) for cell in ordered.to_numpy().tolist()]


@public
def multcompLetters2(
    formula: FormulaText, x: Pairs, data: DataLike, **settings: Unpack[LetterSettings]
) -> GroupLetters:
    """Do as `multcompLetters`, with the levels of ``"y ~ A"`` in falling order of their means.

    >>> data = {"y": [1, 2, 8, 9], "g": list("aabb")}
    >>> multcompLetters2("y ~ g", {"b-a": 0.01}, data).Letters.to_dict()
    {'b': 'a', 'a': 'b'}
    """
    reject_unknown("multcompLetters2", settings, LetterSettings.__annotations__)
    frame = formula_frame(formula, data, None, "na.omit")
    order = _by_falling_mean(frame, list(frame.terms.variables)[1:])
    return _letters(_as_matrix(x, order), **settings)


@public
def multcompLetters3(
    z: str, y: str, x: Pairs, data: DataLike, **settings: Unpack[LetterSettings]
) -> GroupLetters:
    """Do as `multcompLetters2`, for the names of the factor `z` and the response `y`.

    >>> data = {"y": [1, 2, 8, 9], "g": list("aabb")}
    >>> multcompLetters3("g", "y", {"b-a": 0.01}, data).Letters.to_dict()
    {'b': 'a', 'a': 'b'}
    """
    reject_unknown("multcompLetters3", settings, LetterSettings.__annotations__)
    factors = ":".join(map(quote_name, as_list(z)))
    return multcompLetters2(f"{quote_name(y)} ~ {factors}", x, data, **settings)


@public
def multcompLetters4(
    object: LinearModel, comp: HonestDifferences, **settings: Unpack[LetterSettings]
) -> LettersByTerm:
    """Give the letters of each term of a `TukeyHSD`, in falling order of the fit's raw means.

    >>> from pyanova import TukeyHSD, aov
    >>> fit = aov("y ~ g", {"y": [1, 2, 8, 9], "g": list("aabb")})
    >>> multcompLetters4(fit, TukeyHSD(fit))["g"].Letters.to_dict()
    {'b': 'a', 'a': 'b'}
    """
    reject_unknown("multcompLetters4", settings, LetterSettings.__annotations__)
    fit = single_response_fit(object, "multcompLetters4")
    terms = {block.label: block.term for block in fit.design.term_blocks}
    if not isinstance(comp, HonestDifferences) or set(comp) - set(terms):
        raise ArgumentError("comp must be what TukeyHSD() gives for this fit.")
    matrices = {
        k: _as_matrix(comp[k]["p adj"], _by_falling_mean(fit.frame, terms[k])) for k in comp
    }
    return LettersByTerm({name: _letters(own, **settings) for name, own in matrices.items()})
