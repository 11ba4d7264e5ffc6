"""The table that summarises a grid, printed as emmeans prints it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyanova.arrays import Array
from pyanova.display.labels import label_of
from pyanova.display.layout import matrix_lines, pad, pad_alike
from pyanova.display.numbers import format_numbers, r_round, signif, zap_small
from pyanova.display.results import Table
from pyanova.errors import warn
from pyanova.holding import Holder, Inner, inner
from pyanova.settings import EMM_OPTIONS, OPTIONS


@dataclass(frozen=True, eq=False)
class Summary(Inner["EmmSummary"]):
    """The `columns` of a table and its footnotes. `estimate` names a column, and `by` some."""

    columns: Mapping[str, Array]
    mesg: tuple[str, ...]
    estimate: str
    by: tuple[str, ...]

    def result(self) -> EmmSummary:
        """Return what users get."""
        return EmmSummary(self.columns, None, self.mesg, self.estimate, self.by)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def take(self, rows: Array) -> Summary:
        """Return some rows."""
        return replace(self, columns={name: values[rows] for name, values in self.columns.items()})

    def digits(self) -> int:
        """Return enough digits to tell each estimate from those two standard errors away."""
        if not EMM_OPTIONS["opt_digits"] or "SE" not in self.columns:
            return int(OPTIONS["digits"])
        size = np.abs(self.columns[self.estimate])
        error = 2 * np.array([signif(own, 3) for own in self.columns["SE"]])  # as printed
        with np.errstate(all="ignore"):
            spans = np.round(2 * error / (size + error), 8)
        narrowest = spans[spans > 0].min(initial=1)
        return max(3, round(1.51 - math.log10(narrowest)))

    def _cells(self, name: str, digits: int) -> list[str]:
        column = self.columns[name]
        if not _is_numeric(column):
            labels = ["NA" if pd.isna(value) else label_of(value) for value in column]
            return pad_alike(labels, right=True) if column.dtype == bool else labels
        values = zap_small(column, OPTIONS["digits"])
        if name == "p.value":
            return self.undefined(p_value_cells(values))
        if (name.endswith(".ratio") and name != self.estimate) or name in ("F.ratio", "T.square"):
            return self.undefined(_fixed([r_round(value, 3) for value in values], 3))
        if name in ("df", "df1", "df2"):
            return format_numbers([r_round(value, 2) for value in values], digits)
        if name == "SE" and EMM_OPTIONS["opt_digits"]:
            values = [signif(value, 3) for value in values]
        cells = format_numbers(values, digits)
        if name != self.estimate:
            return self.undefined(cells)
        return ["nonEst" if math.isnan(v) else cell for v, cell in zip(values, cells, strict=True)]

    def undefined(self, cells: list[str]) -> list[str]:
        """Write NaN where a statistic is 0 / 0, as opposed to NA where nothing is estimable."""
        known = self.columns.get("df2", self.columns.get(self.estimate, np.full(len(self), np.nan)))
        return ["NaN" if c == "NA" and k == k else c for c, k in zip(cells, known, strict=True)]

    def lines(self) -> list[str]:
        """Return the lines that R prints."""
        digits = self.digits()
        cells = {name: self._cells(name, digits) for name in self.columns}
        headers, body = [], []
        for name, column in self.columns.items():
            if name not in self.by:
                header, *padded = pad_alike([name, *cells[name]], right=_is_numeric(column))
                if padded and not _is_numeric(column):  # R counts characters here, not columns
                    padded = [pad(cell, max(map(len, cells[name]))) for cell in padded]
                    header = name.ljust(len(padded[0]))
                headers.append(header)
                body.append(padded)
        groups: dict[str, list[int]] = {}
        keys = [pd.factorize(self.columns[name], sort=True)[0] for name in self.by]
        for row in np.lexsort(keys).tolist() if keys else range(len(self)):
            title = ", ".join(f"{name} = {cells[name][row]}" for name in self.by) + ":"
            groups.setdefault(title, []).append(row)
        lines = []
        for title, rows in groups.items():
            table = matrix_lines([""] * len(rows), headers, [[c[r] for r in rows] for c in body])
            lines += [title, *table, ""] if self.by else [*table, ""]
        return [*lines, *(f"{message} " for message in self.mesg)]


@dataclass(frozen=True, eq=False, repr=False)
class EmmSummary(Holder[Summary], Table):
    """Estimates with their intervals or tests. `mesg` holds the footnotes.

    >>> from pyanova import emmeans, lm, summary
    >>> summary(emmeans(lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}), "g")).mesg
    ('Confidence level used: 0.95',)
    """

    mesg: tuple[str, ...] = ()
    _estimate: str = ""
    _by: tuple[str, ...] = ()

    def _captions(self) -> tuple[Sequence[str], Sequence[str]]:
        return (), self.mesg

    def _missing_text(self, column: str) -> str:
        return "nonEst" if column == self._estimate else "NA"

    def __inner__(self) -> Summary:
        return Summary(self._columns, self.mesg, self._estimate, self._by)

    def _lines(self) -> list[str]:
        return inner(self).lines()


def labelled_summary(
    labels: Mapping[str, Array],
    statistics: Mapping[str, Array],
    notes: Iterable[str],
    estimate: str,
    by: Sequence[str],
) -> Summary:
    """Put the variables of a grid in front of its statistics, renaming any that clash."""
    names = {}
    for name in labels:
        names[name] = name
        while names[name] in statistics or (names[name] != name and names[name] in labels):
            names[name] += "_"
        if names[name] != name:
            warn(f"The variable {name!r} is headed {names[name]!r}, as a statistic has its name.")
    columns = {**{names[name]: column for name, column in labels.items()}, **statistics}
    groups = tuple(names[name] for name in by)
    return Summary(columns, tuple(filter(None, notes)), estimate, groups)


def _is_numeric(column: object) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind in "fiu"


def _fixed(values: Sequence[float], decimals: int) -> list[str]:
    return [
        f"{v + 0.0:.{decimals}f}" if math.isfinite(v) else format_numbers([v])[0] for v in values
    ]


def p_value_cells(values: Sequence[float], decimals: int = 4) -> list[str]:
    """Return p-values to fixed decimals, with "<.0001" for those that would show as zero."""
    cells = _fixed([r_round(value, decimals) for value in values], decimals)
    bound = "<." + "1".rjust(decimals, "0")
    return [bound if cell.strip("0") == "." else cell for cell in cells]
