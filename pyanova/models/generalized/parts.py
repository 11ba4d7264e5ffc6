"""A ``glm`` of data that is read in parts: once with only factors, and else once for each step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from pyanova.core.calls import ModelCall
from pyanova.core.streaming import PartReader, Reducer, open_parts
from pyanova.design.encoding import Design, build_design
from pyanova.design.frame import ModelFrame
from pyanova.design.parts.digest import FrameDigest
from pyanova.design.parts.sources import Partitioned, partitioned
from pyanova.design.terms import expand
from pyanova.design.values import Factor
from pyanova.errors import ArgumentError, DataError, warn
from pyanova.models.generalized.families import GlmFamily
from pyanova.models.generalized.responses import Totals, doubt_of, outcomes_of, totals_of
from pyanova.models.generalized.units import (
    Observations,
    Units,
    by_cell,
    has_only_cells,
    under,
    units_of,
)

T = TypeVar("T")


class Reading(NamedTuple):
    """What a first look at the data gives. `nobs` counts the rows of positive weight."""

    frame: FrameDigest
    data: Observations
    nobs: int
    totals: Totals


@dataclass(frozen=True, eq=False)
class UnitsInParts:
    """The data of a `call`, which is read anew for each task."""

    call: ModelCall
    reader: PartReader
    design: Design
    family: GlmFamily

    def reduce(
        self, task: Callable[[Units], T], merge: Callable[[list[T]], T], title: str = "Reading"
    ) -> T:
        """Run a task on the units of each part, and merge the results."""
        if (source := partitioned(self.call.arguments.get("data"))) is None:
            raise ArgumentError(
                "This fit was pickled without its lazy table. Give update() the data."
            )
        reader, design, family = self.reader, self.design, self.family  # the table stays here

        def of_part(part: pd.DataFrame) -> list[T]:
            frame = reader.read(part)[0]
            outcomes = outcomes_of(frame, family)
            if not outcomes.weights.any():
                return []
            return [task(under(design, units_of(design, frame, family, outcomes)))]

        def merged(parts: list[list[T]]) -> list[T]:
            results = [own for part in parts for own in part]
            return [merge(results)] if results else []

        return source.reduce(reader.columns, of_part, merged, title)[0]


class _Seen(NamedTuple):
    cells: Units
    nobs: int
    totals: Totals
    doubt: str


def read_parts(source: Partitioned, call: ModelCall, family: GlmFamily) -> Reading:
    """Find the levels, and reduce the rows to cells; with covariates that is only a start."""
    reader = open_parts(source, call.arguments, expand(call.arguments["formula"], source.names))
    every = build_design(reader.first)

    def seen(frame: ModelFrame) -> _Seen:
        outcomes = outcomes_of(frame, family)
        units = units_of(every, frame, family, outcomes)
        nobs, doubt = int(np.count_nonzero(outcomes.weights)), doubt_of(frame, family, outcomes)
        return _Seen(by_cell([units], family), nobs, totals_of(family, outcomes), doubt)

    def merged(parts: list[_Seen]) -> _Seen:
        cells, counts, totals, doubts = zip(*parts, strict=True)
        return _Seen(
            by_cell(cells, family), sum(counts), Totals(*np.sum(totals, axis=0)), max(doubts)
        )

    reducer = Reducer(reader, seen, merged, lambda frame: outcomes_of(frame, family).weights)
    digest, (cells, nobs, totals, doubt) = reducer.run(source, lambda own: own.cells.codes)
    _check_response(reader.first, family, cells, doubt)
    design = build_design(digest.outline, call.arguments.get("contrasts"))
    if has_only_cells(design, family, has_offset=bool(design.terms.offsets)):
        return Reading(digest, under(design, cells), nobs, totals)
    return Reading(digest, UnitsInParts(call, reader, design, family), nobs, totals)


def _check_response(first: ModelFrame, family: GlmFamily, cells: Units, doubt: str) -> None:
    """Refuse the two responses for which the parts alone would not give R's answer."""
    value = first.variables[first.terms.response or ""]
    if isinstance(value, Factor) and value.kind != "logical" and (cells.y == 1).all():
        raise DataError(f"No row has the response {value.levels[0]!r}. Write it as a comparison.")
    if family.made == "binomial" and "non-integer" in doubt:
        raise DataError(f"{doubt} Data that is read in parts must have whole counts.")
    if doubt:
        warn(doubt)
