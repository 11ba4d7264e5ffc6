"""The frozen recipe that turns variables into rows of the model matrix.

Every model column is a function of the factors times one *monomial*: a product of numeric
columns, or the constant 1. For given levels a row is therefore linear in the monomials, which
is what lets a whole cell be replaced by a few rows.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.design.codings import Coding, indicators, resolve_coding
from pyanova.design.data import Data
from pyanova.design.evaluation import Evaluator
from pyanova.design.frame import ModelFrame
from pyanova.design.functions import Memory
from pyanova.design.terms import Term, Terms
from pyanova.design.values import Factor, Matrix, Value, as_factor, as_numbers
from pyanova.errors import ArgumentError, DataError, LimitError, quoted, suggest, warn
from pyanova.settings import OPTIONS
from pyanova.syntax.deparse import deparse_bare

MAX_COLUMNS = 10_000
INTERCEPT = "(Intercept)"

Monomial = tuple[tuple[str, int], ...]
"""The numeric columns to multiply, each as a variable's label and a column of it."""


@dataclass(frozen=True, eq=False)
class Block:
    """The model columns of one term, or of the intercept."""

    term: Term
    columns: range
    codings: Mapping[str, Floats]
    product_of_column: Integers
    monomial_of_column: Integers

    @property
    def label(self) -> str:
        """R's label for the term."""
        return ":".join(self.term) or INTERCEPT

    @property
    def has_covariate(self) -> bool:
        """Whether the term has a numeric variable."""
        return len(self.codings) < len(self.term)

    def encode(self, codes: Mapping[str, Integers], monomials: Floats) -> Floats:
        """Return this block's columns for rows with the given levels and monomials."""
        products = np.ones((len(monomials), 1)) if self.has_covariate else monomials[:, :1]
        for label, coding in self.codings.items():
            outer = coding[codes[label]][:, :, None] * products[:, None, :]
            products = outer.reshape(len(monomials), coding.shape[1] * products.shape[1])
        if not self.has_covariate:
            return products
        return products[:, self.product_of_column] * monomials[:, self.monomial_of_column]

    def by_level(self, coefficients: Floats) -> Floats:
        """Turn the coefficients of one monomial into its slopes, with an axis for each factor."""
        shape = [coding.shape[1] for coding in self.codings.values()]
        table = coefficients.reshape((*shape, coefficients.shape[1]), order="F")
        for axis, coding in enumerate(self.codings.values()):
            table = np.moveaxis(np.tensordot(coding, table, (1, axis)), 0, axis)
        return table


@dataclass(frozen=True, eq=False)
class Design:
    """All that is needed to encode rows as the fitted ones were. `monomials[0]` is 1."""

    terms: Terms
    levels: Mapping[str, tuple[str, ...]]
    codings: Mapping[str, Coding]
    blocks: tuple[Block, ...]
    monomials: tuple[Monomial, ...]
    column_names: tuple[str, ...]
    memories: dict[str, Memory]

    @property
    def term_blocks(self) -> tuple[Block, ...]:
        """The blocks without the intercept's, one for each of ``terms.terms``."""
        return self.blocks[self.terms.intercept :]

    def monomial_columns(self, variables: Mapping[str, Value]) -> list[Floats]:
        """Return the values of every monomial but the constant."""
        return [_product(monomial, variables) for monomial in self.monomials[1:]]

    def _operands(
        self, variables: Mapping[str, Value], length: int
    ) -> tuple[dict[str, Integers], Floats]:
        """Return the codes and monomials of those variables that are at hand."""
        monomials = np.ones((length, len(self.monomials)), order="F")
        for index, monomial in enumerate(self.monomials):
            if monomial and all(label in variables for label, _ in monomial):
                monomials[:, index] = _product(monomial, variables)
        codes = {k: as_codes(variables[k]) for k in self.levels if k in variables}
        for own in codes.values():
            monomials[own < 0] = np.nan
        return codes, monomials

    def matrix(
        self, variables: Mapping[str, Value], length: int, blocks: Sequence[Block] | None = None
    ) -> Floats:
        """Return the model matrix, or some blocks of it, for evaluated variables."""
        codes, monomials = self._operands(variables, length)
        parts = [block.encode(codes, monomials) for block in blocks or self.blocks]
        return np.hstack([np.empty((length, 0)), *parts])

    def apply(self, variables: Mapping[str, Value], length: int, coefficients: Floats) -> Floats:
        """Return the model matrix times columns of `coefficients`, without forming the matrix."""
        codes, monomials = self._operands(variables, length)
        total = np.zeros((length, coefficients.shape[1]))
        for block in self.blocks:
            own = coefficients[block.columns.start : block.columns.stop]
            for monomial in np.unique(block.monomial_of_column):
                effects = block.by_level(own[block.monomial_of_column == monomial])
                total += effects[tuple(codes[k] for k in block.codings)] * monomials[:, [monomial]]
        return total

    def evaluate(self, data: Data, labels: Iterable[str]) -> dict[str, Value]:
        """Evaluate some variables on new rows, with the fitted levels, centres and bases."""
        evaluate = Evaluator(data, dict(self.memories))  # new rows teach the fit nothing
        return {k: self._conform(k, evaluate(self.terms.variables[k])) for k in labels}

    def _conform(self, label: str, value: Value) -> Value:
        if label not in self.levels:
            as_numbers(value, label)
            return value
        factor = as_factor(value).without_unused_levels()
        known = self.levels[label]
        if new := [level for level in factor.levels if level not in known]:
            raise DataError(
                f"The factor {label} has the new level {quoted(new)}. "
                f"The model knows {quoted(known)}."
            )
        return factor.with_levels(known)


def side_by_side(first: Design, second: Design) -> Design:
    """Return the design with the columns of `first`, then those of `second`, over one frame."""
    monomials = tuple(dict.fromkeys([*first.monomials, *second.monomials]))
    place = np.array([monomials.index(monomial) for monomial in second.monomials])
    start = len(first.column_names)
    moved = tuple(
        replace(
            block,
            columns=range(start + block.columns.start, start + block.columns.stop),
            monomial_of_column=place[block.monomial_of_column],
        )
        for block in second.blocks
    )
    return replace(
        second,
        levels={**first.levels, **second.levels},
        blocks=first.blocks + moved,
        monomials=monomials,
        column_names=first.column_names + second.column_names,
    )


def as_codes(value: Value) -> Integers:
    """Return the codes of a variable that the design knows as a factor."""
    assert isinstance(value, Factor)
    return value.codes


def _product(monomial: Monomial, variables: Mapping[str, Value]) -> Floats:
    def column(label: str, index: int) -> Floats:
        values = as_numbers(variables[label], label)
        return values if values.ndim == 1 else values[:, index]

    return functools.reduce(np.multiply, itertools.starmap(column, monomial))


def factors_of(frame: ModelFrame) -> dict[str, Factor]:
    """Return the factors in the frame's terms, refusing any that has one level."""
    used = dict.fromkeys(label for term in frame.terms.terms for label in term)
    factors = {k: value for k in used if isinstance(value := frame.variables[k], Factor)}
    for label, factor in factors.items():
        if len(factor.levels) < 2:
            raise DataError(
                f"The factor {label} has only one level, {factor.levels[0]!r}, in the rows used; "
                "a factor needs 2 or more levels. Remove it from the formula."
            )
    return factors


def build_design(
    frame: ModelFrame, contrasts: Mapping[str, object] | None = None, *, dummies: bool = False
) -> Design:
    """Choose the coding of every factor in every term, and name the columns.

    With `dummies`, each term has a column for every combination of its levels.
    """
    terms, factors = frame.terms, factors_of(frame)
    fully_coded = _fully_coded(terms, factors)
    if dummies:
        fully_coded = {term: factors.keys() & term for term in fully_coded}
    _check_size(frame)
    chosen = _chosen_codings(frame, contrasts)
    codings = {}
    for label, factor in factors.items():
        default = factor.coding or OPTIONS["contrasts"][factor.kind == "ordered"]
        codings[label] = resolve_coding(chosen.get(label, default), factor.levels, label)

    monomials: dict[Monomial, int] = {(): 0}
    blocks: list[Block] = []
    names: list[str] = []
    for term in ((), *terms.terms) if terms.intercept else terms.terms:
        own = {
            k: indicators(factors[k].levels) if k in fully_coded[term] else codings[k]
            for k in term
            if k in factors
        }
        suffixes = [own[k].suffixes if k in own else _suffixes(frame.variables[k]) for k in term]
        blocks.append(_block(term, own, suffixes, len(names), monomials))
        parts = [[k + suffix for suffix in ends] for k, ends in zip(term, suffixes, strict=True)]
        names += [":".join(c[::-1]) or INTERCEPT for c in itertools.product(*parts[::-1])]
    levels = {label: factor.levels for label, factor in factors.items()}
    return Design(
        terms, levels, codings, tuple(blocks), tuple(monomials), tuple(names), frame.memories
    )


def _suffixes(value: Value) -> tuple[str, ...]:
    return value.names if isinstance(value, Matrix) and len(value.names) > 1 else ("",)


def _fully_coded(terms: Terms, factors: Mapping[str, Factor]) -> dict[Term, set[str]]:
    """Apply R's marginality rule: return, by term, the factors that get a column per level.

    A factor is coded by contrasts if the rest of its term lies within an earlier term. Without
    an intercept, the first factor of all stands in for it.
    """
    full: dict[Term, set[str]] = {(): set()}
    holders: dict[str, int] = {}  # for each variable, a bit for every earlier term that has it
    for position, term in enumerate(terms.terms):
        full[term] = set()
        for label in factors.keys() & term:
            others = (holders.get(k, 0) for k in term if k != label)
            if not functools.reduce(int.__and__, others, -1):
                full[term].add(label)
        for label in term:
            holders[label] = holders.get(label, 0) | 1 << position
    if not terms.intercept:
        for term, label in ((t, k) for t in terms.terms for k in t if k in factors):
            full[term].add(label)
            break
    return full


def term_widths(frame: ModelFrame) -> dict[Term, int]:
    """Return the number of columns of each term, without making them."""
    fully_coded = _fully_coded(frame.terms, factors_of(frame))

    def width(term: Term, label: str) -> int:
        value = frame.variables[label]
        if isinstance(value, Factor):
            return len(value.levels) - (label not in fully_coded[term])
        return len(_suffixes(value))

    return {term: math.prod(width(term, k) for k in term) for term in frame.terms.terms}


def _check_size(frame: ModelFrame) -> None:
    widths = term_widths(frame)
    total = sum(widths.values()) + frame.terms.intercept
    if total > MAX_COLUMNS:
        widest = max(widths, key=widths.__getitem__)
        raise LimitError(
            f"The design is too large: it has {total:,} coefficients, and the limit is "
            f"{MAX_COLUMNS:,}. The term {':'.join(widest)} alone has {widths[widest]:,}. "
            "Is one of its variables an ID, or a number stored as text?"
        )


def _chosen_codings(frame: ModelFrame, contrasts: Mapping[str, object] | None) -> dict[str, object]:
    if contrasts is None:
        return {}
    if not isinstance(contrasts, Mapping):
        raise ArgumentError(
            'contrasts must be a dict by factor, such as {"A": "contr.sum"}. '
            'To set all factors, use options(contrasts=["contr.sum", "contr.poly"]).'
        )
    labels = {deparse_bare(node): label for label, node in frame.terms.variables.items()}
    chosen = {}
    for name, coding in contrasts.items():
        label = labels.get(str(name), str(name))
        if label not in frame.variables:
            warn(
                f"{name!r} is not in the model, so its contrasts are unused. "
                f"{suggest(name, labels)}"
            )
        elif not isinstance(frame.variables[label], Factor):
            raise ArgumentError(
                f"Contrasts apply only to factors, and {name!r} is numeric. Make it a factor first."
            )
        chosen[label] = coding
    return chosen


def _block(
    term: Term,
    codings: Mapping[str, Coding],
    suffixes: Sequence[tuple[str, ...]],
    start: int,
    monomials: dict[Monomial, int],
) -> Block:
    """Lay out a term's columns, the first variable varying fastest, and register its monomials."""
    sizes = [len(ends) for ends in suffixes]
    width = math.prod(sizes)
    product, stride = np.zeros(width, dtype=np.intp), 1
    numeric: list[list[tuple[str, int]]] = []
    for position, (label, size) in enumerate(zip(term, sizes, strict=True)):
        own = np.arange(width) // math.prod(sizes[:position]) % size
        if label in codings:
            product, stride = product + own * stride, stride * size
        else:
            numeric.append([(label, index) for index in own.tolist()])
    used = zip(*numeric, strict=True) if numeric else [()] * width
    monomial = np.array([monomials.setdefault(m, len(monomials)) for m in used], dtype=np.intp)
    matrices = {label: coding.matrix for label, coding in codings.items()}
    return Block(term, range(start, start + width), matrices, product, monomial)


def columns_of(blocks: Sequence[Block]) -> Integers:
    """Return the model columns of some terms."""
    return np.array([column for block in blocks for column in block.columns], dtype=np.intp)
