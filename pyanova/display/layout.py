"""R's arrangement of formatted cells into lines, wrapped at the console width."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Sequence

import pandas as pd

from pyanova.display.numbers import format_numbers
from pyanova.settings import OPTIONS

_ESCAPES = str.maketrans({"\\": "\\\\", "\n": "\\n", "\t": "\\t", "\r": "\\r"})


def text_width(text: str) -> int:
    """Return the number of terminal columns that `text` fills."""
    if text.isascii():
        return len(text)
    return sum(map(_character_width, text))


def _character_width(char: str) -> int:
    is_hangul_tail = "\u1160" <= char <= "\u11ff"
    if is_hangul_tail or (unicodedata.category(char) in ("Mn", "Me", "Cf") and char != "\xad"):
        return 0
    return 2 if unicodedata.east_asian_width(char) in "WF" else 1


def pad(text: str, width: int, *, right: bool = False) -> str:
    """Pad `text` to `width` columns."""
    spaces = " " * (width - text_width(text))
    return spaces + text if right else text + spaces


def pad_alike(texts: Iterable[str], *, right: bool = False) -> list[str]:
    """Pad texts to a common width."""
    texts = list(texts)
    width = max(map(text_width, texts), default=0)
    return [pad(text, width, right=right) for text in texts]


def matrix_lines(
    row_names: Sequence[str],
    headers: Sequence[str],
    columns: Sequence[Sequence[str]],
    *,
    right: bool = True,
    gap: int = 1,
    corner: str = "",
) -> list[str]:
    """Lay out columns of text as R prints a matrix, in as many blocks as the width needs.

    >>> matrix_lines(["a", "b"], ["x", "long"], [["1", "10"], ["2", "3"]])
    ['   x long', 'a  1    2', 'b 10    3']
    """
    corner = corner if len(row_names) else pad(corner, len("[0,]"))  # R leaves room for numbers
    stub = pad_alike(name.translate(_ESCAPES) for name in [corner, *row_names])
    blocks = [list(stub)]
    used = stub_width = text_width(stub[0])
    for header, cells in zip(headers, columns, strict=True):
        padded = pad_alike((cell.translate(_ESCAPES) for cell in [header, *cells]), right=right)
        width = gap + text_width(padded[0])
        if used > stub_width and used + width >= OPTIONS["width"]:
            blocks.append(list(stub))
            used = stub_width
        blocks[-1] = [
            line + " " * gap + cell for line, cell in zip(blocks[-1], padded, strict=True)
        ]
        used += width
    return [line for block in blocks for line in block]


def number_matrix_lines(
    row_names: Sequence[str],
    headers: Sequence[str],
    columns: Iterable[Iterable[float]],
    digits: int | None = None,
) -> list[str]:
    """Lay out a numeric matrix, each column formatted on its own."""
    cells = [format_numbers(column, digits) for column in columns]
    return matrix_lines(row_names, headers, cells)


def frame_lines(frame: pd.DataFrame, digits: int | None = None) -> list[str]:
    """Lay out a DataFrame of numbers as R prints a matrix."""
    names = [list(map(str, labels)) for labels in (frame.index, frame.columns)]
    return number_matrix_lines(names[0], names[1], frame.to_numpy(dtype=float).T, digits)


def cells_of(column: pd.Series, digits: int | None = None) -> list[str]:
    """Format a column of any type as R does in a data frame."""
    if column.dtype.kind == "b":
        return [str(value).upper() for value in column]
    if column.dtype.kind in "iuf":
        return format_numbers(column.to_numpy(dtype=float, na_value=math.nan), digits)
    return ["<NA>" if pd.isna(value) else str(value) for value in column]


def data_frame_lines(
    frame: pd.DataFrame, row_names: Sequence[str] | None = None, digits: int | None = None
) -> list[str]:
    """Lay out a DataFrame as R prints a data frame, by default under its own index."""
    names = list(map(str, frame.index)) if row_names is None else row_names
    columns = [cells_of(column, digits) for _, column in frame.items()]
    return matrix_lines(names, list(map(str, frame.columns)), columns)


def series_lines(values: pd.Series[float], digits: int | None = None) -> list[str]:
    """Lay out a Series of numbers as R prints a named vector."""
    return vector_lines(list(map(str, values.index)), format_numbers(values, digits))


def vector_lines(names: Sequence[str], cells: Sequence[str], *, gap: int = 1) -> list[str]:
    """Lay out a named vector: a line of names over a line of values."""
    names = [name.translate(_ESCAPES) for name in names]
    width = max(map(text_width, [*names, *cells]), default=0)
    per_line = max(1, OPTIONS["width"] // (width + gap))
    return [
        "".join(pad(text, width, right=True) + " " * gap for text in row[start : start + per_line])
        for start in range(0, len(names), per_line)
        for row in (names, cells)
    ]
