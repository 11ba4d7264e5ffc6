"""R's readers, with R's rules for names, types and missing values."""

from __future__ import annotations

import contextlib
import datetime
import itertools
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from pyanova.annotations import Names, Path, Vector
from pyanova.arguments import as_list, choose, public
from pyanova.arrays import Array
from pyanova.base.by_position import makes_r_frame
from pyanova.base.frames import make_names, strings_as_factors
from pyanova.design.factors import factor
from pyanova.display.labels import label_of
from pyanova.errors import ArgumentError, DataError, UnsupportedError, note
from pyanova.files.columns import number_in
from pyanova.files.containers import read_bytes, unpacked
from pyanova.files.r_serial import unserialize
from pyanova.files.r_values import r_value
from pyanova.files.text import decode
from pyanova.files.workbooks import read_sheet

_NUMBER = re.compile(r"\s*[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|Inf|inf|NaN)\s*", re.ASCII)
_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d")
_TIME = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?")
_MOMENT = re.compile(rf"\d{{4}}-\d\d-\d\d([T ]{_TIME.pattern}(Z|[-+]\d\d:?\d\d)?)?")
_BY_READR = "guess"
_TRUTH = {k: k[0] in "Tt" for k in ("T", "F", "TRUE", "FALSE", "true", "false", "True", "False")}


def _contents(path: Any) -> bytes:
    """Read a file. A path from another machine gives way to a file of its name here."""
    name = re.split(r"[/\\]", str(path))[-1]
    own = os.path.expanduser(path)
    if not os.path.exists(own) and os.path.isfile(name):
        note(f"There is no {path}, so {name} was read instead.")
        own = name
    elif re.match(r"https?://", own):
        raise UnsupportedError(f"pyanova fetches nothing. Download {path} and save it as {name}.")
    return unpacked(read_bytes(own), own).raw


def _records(text: str, sep: str, quote: str, comment: str, strip: bool) -> Iterator[list[str]]:
    quotes = "|".join(f"{q}(?:[^{q}]|{q}{q})*{q}" for q in quote) or "(?!)"
    stop = re.escape(comment) + r"\n"
    if sep:
        field = rf"((?:{quotes}|[^{re.escape(sep)}{stop}])*)({re.escape(sep)}?)"
    else:
        field = rf"[ \t]*({quotes}|[^ \t{stop}]*)[ \t]*((?=[^{stop}]).{{0}})?"
    pattern, position, cells = re.compile(field), 0, []
    while position <= len(text) and (match := pattern.match(text, position)):
        cell = match[1].strip(" \t") if strip else match[1]
        cells.append(re.sub(quotes, lambda m: m[0][1:-1].replace(m[0][0] * 2, m[0][0]), cell))
        position = match.end()
        if match[2] != sep:
            if len(cells) > 1 or cell:
                yield cells
            position, cells = text.find("\n", position) % (len(text) + 1) + 1, []


def _converted(cells: Sequence[str | None], dec: str, kind: str | None) -> Array | ExtensionArray:
    filled = {cell for cell in cells if cell is not None and cell.strip()}
    numeric = all(
        _NUMBER.fullmatch(k.replace(dec, ".")) and (dec == "." or "." not in k) for k in filled
    )
    if kind in ("numeric", "integer", "double") and not numeric:
        raise DataError("A column that colClasses calls numeric holds text.")
    if kind not in ("character", "factor"):
        if numeric:
            texts = [str(k).replace(dec, ".") if k in filled else "nan" for k in cells]
            values = np.array(list(map(float, texts)))
            is_whole = all(re.fullmatch(r"\s*[-+]?\d{1,9}\s*", k or "") for k in set(cells))
            return values.astype(np.int64) if is_whole else values
        spellings = _TRUTH if kind in ("logical", _BY_READR) else ("T", "F", "TRUE", "FALSE")
        if all(cell.strip() in spellings for cell in filled):
            truth = pd.array([_TRUTH.get((cell or "").strip()) for cell in cells], dtype="boolean")
            return truth if truth.isna().any() else truth.to_numpy(bool)
    text = np.array(cells, dtype=object)
    return factor(text) if kind == "factor" else text


@public
@makes_r_frame
def read_table(
    file: Path | None = None,
    header: bool | None = None,
    sep: str = "",
    quote: str = "\"'",
    dec: str = ".",
    *,
    row_names: str | int | None = None,
    col_names: Names | None = None,
    na_strings: Vector | None = "NA",
    colClasses: Names | Mapping[str, str] | None = None,
    nrows: int = -1,
    skip: int = 0,
    check_names: bool = True,
    fill: bool = False,
    strip_white: bool = False,
    comment_char: str = "#",
    stringsAsFactors: bool = False,
    fileEncoding: str | None = None,
    text: str | None = None,
) -> pd.DataFrame:
    """Read text as R's ``read.table`` does. Unlike `pyanova.read_data`, it tidies nothing.

    >>> read_table(text="g dry-mass\\nNone 1.5\\nb NA", header=True).to_dict("list")
    {'g': ['None', 'b'], 'dry.mass': [1.5, nan]}
    """
    encoding = (fileEncoding or "").removesuffix("-BOM") or None
    source = decode(_contents(file), encoding) if text is None else "\n".join(as_list(text))
    rows = list(_records(source.split("\n", skip)[-1], sep, quote, comment_char, strip_white))
    if not rows:
        raise DataError("There are no lines to read.")
    width = max(map(len, rows[:5]))
    has_row_names = len(rows[0]) == width - 1 and header is not False
    names = [f"V{i + 1}" for i in range(width)]
    if header or has_row_names:
        names = [name.strip() for name in rows.pop(0)]
        names = ["row.names", *names] if has_row_names else names
    rows = rows[:nrows] if nrows >= 0 else rows
    names = names if col_names is None else as_list(col_names)
    for number, row in enumerate(rows, 1):
        if len(row) > len(names) or (len(row) < len(names) and not fill):
            raise DataError(
                f"Row {number} has {len(row)} cells, but there are {len(names)} columns."
            )
    names = make_names(names, unique=True) if check_names else names
    kinds = colClasses if isinstance(colClasses, Mapping) else {}
    if not kinds:
        kinds = dict(zip(names, itertools.cycle(as_list(colClasses) or [None])))
    missing, columns = {label_of(k) for k in as_list(na_strings) if k is not None}, []
    for index, name in enumerate(names):
        cells = [row[index] if index < len(row) else "" for row in rows]
        known = [None if cell in missing else cell for cell in cells]
        if missing >= {cell.strip() for cell in cells if not _NUMBER.fullmatch(cell)}:
            known = [None if cell.strip() in missing else cell for cell in cells]
        if kinds.get(name) != "NULL":
            columns.append(pd.Series(_converted(known, dec, kinds.get(name)), name=name))
    frame = pd.concat(columns, axis=1)
    if has_row_names or row_names is not None:
        key = row_names if isinstance(row_names, str) else names[int(row_names or 1) - 1]
        labels = list(map(label_of, frame.pop(key)))
        frame = frame if labels == list(map(str, frame.index + 1)) else frame.set_axis(labels)
    return strings_as_factors(frame) if stringsAsFactors else frame


@public
def read_csv(
    file: Path | None = None, header: bool = True, sep: str = ",", **more: Any
) -> pd.DataFrame:
    """Read as R's ``read.csv`` does; other keywords are those of `read_table`.

    >>> read_csv(text="g,y\\n,1\\nb,").to_dict("list")
    {'g': ['', 'b'], 'y': [1.0, nan]}
    """
    return read_table(file, header, sep, **{"quote": '"', "fill": True, "comment_char": "", **more})


def _guessed(cells: Sequence[str | None], dec: str) -> Array | ExtensionArray:
    """Return a column with the type that readr would guess, which is not always read.csv's."""
    filled = {cell.strip() for cell in cells if cell is not None}
    grouping = re.escape("," if dec == "." else ".")
    grouped = rf"-?\d[\d{grouping}]*({re.escape(dec)}\d*)?"
    if any(re.match(rf"0[^{re.escape(dec)}]", cell) for cell in filled if ":" not in cell):
        return _converted(cells, dec, "character")
    if all(re.fullmatch(grouped, cell) for cell in filled):  # or if none is filled
        return _converted([cell and re.sub(grouping, "", cell) for cell in cells], dec, None)
    column = pd.Series(np.array(cells, dtype=object)).str.strip()
    with contextlib.suppress(ValueError):  # such as the 30th of February
        if all(map(_DATE.fullmatch, filled)):
            days = column.map(lambda k: k.replace("/", "-"), na_action="ignore")
            return days.map(datetime.date.fromisoformat, na_action="ignore").to_numpy()
        if all(map(_MOMENT.fullmatch, filled)):
            return pd.to_datetime(column, format="ISO8601", utc=True).array
        if all(map(_TIME.fullmatch, filled)):
            full = column.map(lambda k: f"{k}:00" if k.count(":") == 1 else k, na_action="ignore")
            return pd.to_timedelta(full).dt.total_seconds().to_numpy()
    return _converted(cells, dec, _BY_READR)


def _unique(names: Sequence[str]) -> list[str]:
    return [k if k and names.count(k) == 1 else f"{k}...{i}" for i, k in enumerate(names, 1)]


@public
@makes_r_frame
def read_delimited(
    file: Path,
    delim: str = ",",
    *,
    col_names: bool | Sequence[str] = True,
    na: Names = ("", "NA"),
    **more: Any,
) -> pd.DataFrame:
    """Read as the package readr does: names stay as they are, and blank cells are missing.

    >>> read_delimited("dry mass,g\\n1, a\\n2,").isna().sum().to_dict()
    {'dry mass': 0, 'g': 1}
    """
    settings = {"strip_white": True, "check_names": False, "na_strings": na, **more}
    source = {"text": file} if "\n" in str(file) else {"file": file}
    untyped = {} if "colClasses" in more else {"colClasses": "character"}
    frame = read_csv(**source, header=col_names is True, sep=delim, **settings, **untyped)
    for position in range(frame.shape[1] if untyped else 0):
        cells = [None if pd.isna(cell) else cell for cell in frame.iloc[:, position]]
        frame.isetitem(position, _guessed(cells, more.get("dec", ".")))
    numbered = [f"X{i + 1}" for i in range(frame.shape[1])]
    names = list(frame.columns) if col_names is True else col_names or numbered
    return frame.set_axis(_unique(names), axis=1)


def _column_number(letters: str) -> int:
    return sum(26**i * (ord(letter) - 64) for i, letter in enumerate(letters[::-1]))


@public
@makes_r_frame
def read_excel(
    path: Path,
    sheet: str | int | None = None,
    range: str | None = None,
    col_names: bool | Sequence[str] = True,
    col_types: Names = "guess",
    *,
    na: Names = "",
    skip: int = 0,
    n_max: int | None = None,
) -> pd.DataFrame:
    """Read a sheet as the package readxl does: one cell of text makes a column text.

    >>> read_excel("absent.xlsx")
    Traceback (most recent call last):
    pyanova.errors.DataError: absent.xlsx cannot be read: No such file or directory.
    """
    title, _, area = (range or "").rpartition("!")
    corners = re.fullmatch(r"([A-Z]+)(\d+):([A-Z]+)(\d+)", area.replace("$", "").upper())
    if range and not corners:
        raise ArgumentError(f'range must be like "A1:D20", not {range!r}.')
    if title.startswith("'") and title.endswith("'"):
        title = title[1:-1].replace("''", "'")
    rows = read_sheet(_contents(path), title or sheet, as_shown=False).rows
    stripped = [[c.strip() if isinstance(c, str) else c for c in row] for _, row in rows]
    grid = pd.DataFrame(stripped, dtype=object)
    if corners:
        left, right = _column_number(corners[1]), _column_number(corners[3])
        grid = grid.iloc[int(corners[2]) - 1 : int(corners[4]), left - 1 : right]
    else:
        used_rows, used_columns = np.nonzero((grid.iloc[skip:] != "").to_numpy())
        if not len(used_rows):
            return pd.DataFrame()
        across = slice(used_columns.min(), used_columns.max() + 1)
        grid = grid.iloc[skip + used_rows.min() : skip + used_rows.max() + 1, across]
    names = col_names or [""] * grid.shape[1]
    if names is True:
        names, grid = list(map(label_of, grid.iloc[0])), grid.iloc[1:]
    missing, columns = {"", *as_list(na)}, {}
    for name, key, kind in zip(_unique(names), grid, itertools.cycle(as_list(col_types))):
        cells = [None if label_of(cell) in missing else cell for cell in grid[key]]
        if choose("col_types", kind, ["guess", "text", "numeric", "skip"]) == "numeric":
            cells = [np.nan if number_in(c, ".") is None else number_in(c, ".") for c in cells]
        elif kind == "text" or any(isinstance(cell, str) for cell in cells):
            cells = [None if cell is None else label_of(cell) for cell in cells]
        elif any(isinstance(cell, datetime.date) for cell in cells):
            if all(cell is None or isinstance(cell, datetime.date) for cell in cells):
                cells = list(pd.to_datetime(pd.Series(cells, dtype=object), utc=True))
        if kind != "skip":
            columns[name] = cells
    return pd.DataFrame(columns).iloc[:n_max]


@public
@makes_r_frame
def read_r(file: Path) -> object:
    """Return the object in an RDS file, or a dict of those in an RData file.

    >>> read_r("absent.rds")
    Traceback (most recent call last):
    pyanova.errors.DataError: absent.rds cannot be read: No such file or directory.
    """
    return r_value(unserialize(_contents(file)))
