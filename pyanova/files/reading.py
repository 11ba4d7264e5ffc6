"""``read_data``."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from typing import Literal

import pandas as pd

from pyanova.annotations import Names
from pyanova.arguments import as_list, choose, count, public
from pyanova.design.factors import as_factor
from pyanova.display.labels import label_of
from pyanova.errors import ArgumentError, DataError, suggest
from pyanova.files.columns import ALWAYS_MISSING, Column, Reading
from pyanova.files.containers import Contents, Source, read_bytes, unpacked
from pyanova.files.formats import folder_table, stored_table
from pyanova.files.grid import find_table
from pyanova.files.stored import StoredTable
from pyanova.files.text import WHITESPACE, decode, split_text
from pyanova.files.workbooks import is_workbook, read_sheet


@public
def read_data(
    path: Source,
    *,
    sheet: str | int | None = None,
    factors: Names = (),
    columns: Names | None = None,
    na: str | float | Sequence[str | float] = (),
    decimal: Literal[".", ","] | None = None,
    case: Literal["merge", "keep"] | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    skip: int | None = None,
    codes: Names = (),
) -> pd.DataFrame:
    """Read a table from text, Excel, Parquet, R, SPSS, SAS or Stata, as people save them.

    Where a file could be read in two ways, the error names the cell and the option that settles
    it: `na` lists more spellings of a missing value, `factors` names columns of levels, `decimal`
    is "." or ",", and `case` is "merge" or "keep" for labels such as WT and wt. `sheet` is a name
    or a position from 1, `skip` the lines above the header, and `columns` the only ones to read.
    A column with value labels is a factor, unless it is named under `codes`.

    >>> import io
    >>> read_data(io.StringIO("Trial 7\\n\\ndrug;y\\nNone;1,5\\nA ;NA\\n")).to_dict("list")
    {'drug': ['None', 'A'], 'y': [1.5, nan]}
    """
    named, coded = (list(map(str, as_list(own))) for own in (factors, codes))
    missing = {*map(str, as_list(na)), *map(label_of, as_list(na))}
    wanted = None if columns is None else [*as_list(columns), *named, *coded]
    stored: StoredTable | None
    if isinstance(path, str | os.PathLike) and os.path.isdir(os.path.expanduser(path)):
        stored = folder_table(path, wanted)
    else:
        contents = unpacked(read_bytes(path), str(getattr(path, "name", path)), sheet)
        stored = stored_table(contents, encoding, wanted)
    if stored is None:
        found, separator = _cells(contents, sep, encoding, skip)
        reading = Reading(
            decimal and choose("decimal", decimal, [".", ","]),
            _usual_decimal(found, separator),
            ALWAYS_MISSING | missing,
            case and choose("case", case, ["merge", "keep"]),
        )
        kept = _chosen([column.name for column in found], wanted, [*named, *coded])
        frame = pd.DataFrame(
            {c.name: reading.typed(c, is_factor=c.name in named) for c in found if c.name in kept}
        )
    elif any(own is not None for own in (decimal, case, sep, skip)):
        raise ArgumentError(
            "This format stores its types, so decimal, case, sep and skip do not apply."
        )
    else:
        kept = _chosen(list(stored.frame.columns), wanted, [*named, *coded])
        frame = stored.frame[kept].copy(deep=False)
        for name in kept:
            own = stored.column(name, missing, is_factor=name in named, as_codes=name in coded)
            frame[name] = own
    return frame.assign(**{name: _as_levels(frame[name]) for name in named})


def _cells(
    contents: Contents, sep: str | None, encoding: str | None, skip: int | None
) -> tuple[list[Column], str]:
    """Return the columns of a workbook or a text, and the separator of a text."""
    above = None if skip is None else count("skip", skip)
    if is_workbook(contents.raw):
        rows, copies = read_sheet(contents.raw, contents.sheet)
        return find_table(rows, "row", above, aligned=True, copies=copies), ""
    if contents.sheet is not None:
        raise ArgumentError("sheet applies only to workbooks, archives and RData files.")
    rows, separator = split_text(decode(contents.raw, encoding), sep)
    return find_table(rows, "line", above, aligned=separator != WHITESPACE), separator


def _as_levels(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        if all(isinstance(level, str) for level in column.cat.categories):
            return column  # with any contrasts that it carries
    elif column.dtype.kind in "iu" and (column.abs() >= 10**15).any():
        return column.astype("category").cat.rename_categories(str)  # floats would merge them
    factor: pd.Series = as_factor(column)
    return factor


def _chosen(names: list[str], wanted: Sequence[str] | None, factors: Sequence[str]) -> list[str]:
    for name in wanted or factors:
        if name not in names:
            raise DataError(f"There is no column {name!r} in the file. {suggest(name, names)}")
    kept = [name for name in names if wanted is None or name in wanted]
    for name, times in Counter(kept).items():
        if times > 1:
            raise DataError(f"The file has {times} columns named {name!r}. Rename all but one.")
    return kept


def _usual_decimal(columns: Sequence[Column], separator: str) -> str | None:
    marks = {mark for column in columns for mark in column.decimal_marks()}
    if len(marks) == 1:
        return marks.pop()
    return None if marks or separator == ";" else "."
