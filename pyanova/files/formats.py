"""Telling apart the formats that store their types, by their first bytes or else their suffix."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence

import pandas as pd

from pyanova.design.parts.arrow_frames import frame_of, stored_factors
from pyanova.design.parts.examples import concatenated
from pyanova.design.parts.parquet_parts import ParquetParts
from pyanova.errors import DataError, LimitError, require
from pyanova.files.containers import Contents
from pyanova.files.grid import MAX_CELLS
from pyanova.files.r_serial import is_r_data, unserialize
from pyanova.files.r_values import r_table
from pyanova.files.statistical import statistical_format, statistical_table
from pyanova.files.stored import StoredTable

_R_SUFFIXES = (".rds", ".rda", ".rdata")


def stored_table(
    contents: Contents, encoding: str | None, columns: list[str] | None
) -> StoredTable | None:
    """Return the table of a format that stores types, or None for any other.

    Parquet may be too large to read whole, so of it only `columns` are read.
    """
    raw, suffix, sheet = contents
    is_arrow = raw.startswith((b"ARROW1\0", b"PAR1\x15")) or suffix == ".parquet"
    form = statistical_format(raw, suffix)
    if is_r_data(raw) or (suffix in _R_SUFFIXES and not form and not is_arrow):
        return r_table(unserialize(raw, encoding), sheet)
    if is_arrow:
        return StoredTable(_arrow(raw, columns))
    return statistical_table(raw, form, encoding) if form else None


def _within_limit(rows: int, names: Sequence[str], columns: list[str] | None) -> list[str]:
    """Return the names to read: all, if one of `columns` is absent and needs a suggestion."""
    if columns and set(columns) <= set(names):
        names = [name for name in names if name in columns]
    if rows * len(names) > MAX_CELLS:
        raise LimitError(
            f"The data has more than {MAX_CELLS:,} cells. Give its path to lm(), which reads "
            "Parquet in parts."
        )
    return list(names)


def _arrow(raw: bytes, columns: list[str] | None) -> pd.DataFrame:
    arrow = require("pyarrow", "files", "Reading Parquet")
    try:
        if raw.startswith(b"ARROW1"):
            return frame_of(arrow.ipc.open_file(raw).read_all())
        file = require("pyarrow.parquet", "files", "Reading Parquet").ParquetFile(io.BytesIO(raw))
        names = _within_limit(file.metadata.num_rows, file.schema_arrow.names, columns)
        table = file.read(list(dict.fromkeys(names)), use_pandas_metadata=True)
        return frame_of(table, stored_factors(file.metadata.metadata))
    except (arrow.ArrowException, OSError) as problem:
        raise DataError(f"The file cannot be read as Parquet or Arrow ({problem}).") from None


def folder_table(folder: str | os.PathLike[str], columns: list[str] | None) -> StoredTable:
    """Return the Parquet files under a folder as one table."""
    parts = ParquetParts([os.fspath(folder)])
    frames = list(parts.read(_within_limit(parts.rows, parts.names, columns)))
    if not frames:
        raise DataError("There are no rows to analyse: the data is empty.")
    return StoredTable(concatenated(frames), numbered=parts.numbered)
