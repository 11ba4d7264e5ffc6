"""Where the shipped data sets, cases and recordings are."""

from __future__ import annotations

from pathlib import Path
from typing import IO, Any

import pandas as pd

_PACKAGE = Path(__file__).parent
# A wheel carries the folder inside the package; a checkout has it beside the package.
FIXTURES = (
    _PACKAGE / "_fixtures" if (_PACKAGE / "_fixtures").is_dir() else _PACKAGE.parent / "fixtures"
)


def read_exact_csv(path: Path | IO[str], **settings: Any) -> pd.DataFrame:
    """Read a CSV file with each number the nearest double, which older pandas must be told."""
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        settings["float_precision"] = "round_trip"
    return pd.DataFrame(pd.read_csv(path, **settings))
