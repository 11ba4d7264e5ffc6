"""Encoding the rows of a reference grid as linear functions of the coefficients."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pyanova.arrays import Floats, Integers
from pyanova.design.data import Data
from pyanova.design.encoding import Block
from pyanova.design.times import parse_times
from pyanova.design.values import Factor, Matrix, Value, as_numbers
from pyanova.display.labels import label_of
from pyanova.means.grids.functions import LinearFunctions, Piece
from pyanova.means.grids.layout import Layout
from pyanova.means.reference.predictors import STATIC_OFFSET, Predictors, column_of


@dataclass(frozen=True, eq=False)
class GridRows:
    """The rows of a grid. `varying` covariates have a value of their own in each row.

    Matrices are not in the layout, and are `held` at one row.
    """

    predictors: Predictors
    layout: Layout
    varying: Mapping[str, Floats]
    held: Mapping[str, Matrix] = field(default_factory=dict)

    def data(self, names: Sequence[str], rows: Integers) -> Data:
        """Return some predictors for some rows, with any constants that the formula reads."""
        model = self.predictors.model
        own = {column_of(model, name): self._column(name)[rows] for name in names}
        return Data({**model.frame.columns, **own})

    def _column(self, name: str) -> Value:
        if name in self.varying:
            return self.varying[name]
        if name in self.held:
            return self.held[name][np.zeros(len(self.layout), dtype=np.intp)]
        levels, codes = self.layout.levels[name], self.layout.codes[name]
        original, times = self.predictors.observed[name], self.predictors.times(name)
        if times is not None and isinstance(levels[0], str):
            return parse_times(map(str, levels), times)[codes]
        if not isinstance(original, Factor):
            return np.array(levels)[codes]
        # All the original levels, so that as.numeric(A) and relevel(A) act as they did.
        chosen = Factor(codes, tuple(map(label_of, levels)), original.kind)
        return chosen.with_levels(original.levels)

    def piece(self, block: Block) -> Piece:
        """Return the columns of one term."""
        design, names = self.predictors.model.design, self.predictors.of_variables(block.term)
        if any(name in self.varying for name in names):
            index: Integers = np.arange(len(self.layout))
            first = index
        else:
            index, first = self.layout.combinations([k for k in names if k not in self.held])
        variables = design.evaluate(self.data(names, first), block.term) if block.term else {}
        with np.errstate(invalid="ignore"):  # at= may ask for log(0)
            return Piece(index, design.matrix(variables, len(first), [block]))

    def functions(self, nuisance: Mapping[str, Floats]) -> LinearFunctions:
        """Return all columns. Those of a `nuisance` factor are averaged with its weights."""
        pieces = [Piece(np.zeros(len(self.layout), dtype=np.intp), np.empty((1, 0)))]
        for block in self.predictors.model.design.blocks:
            names = self.predictors.of_variables(block.term)
            if names and names[0] in nuisance:
                alone = Layout.crossing({names[0]: self.predictors.categorical[names[0]]})
                own = GridRows(self.predictors, alone, {}).piece(block)
                pieces.append(Piece(pieces[0].place, nuisance[names[0]][None] @ own.distinct))
            else:
                pieces.append(self.piece(block))
        return LinearFunctions(tuple(pieces))

    def offset(self) -> Floats | None:
        """Return the model's offset in each row, if it has one."""
        design, rows = self.predictors.model.design, np.arange(len(self.layout))
        labels = design.terms.offsets
        data = self.data(self.predictors.of_variables(labels), rows)
        parts = [as_numbers(value) for value in design.evaluate(data, labels).values()]
        if STATIC_OFFSET in self.layout.levels:
            parts.append(as_numbers(self._column(STATIC_OFFSET)))
        return np.sum(parts, axis=0) if parts else None
