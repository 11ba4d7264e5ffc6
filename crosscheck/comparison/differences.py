"""One thing on which R and Python disagree."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

WORDING = ("footnote", "text", "remark")


@dataclass(frozen=True)
class Difference:
    """One thing on which R and Python disagree.

    `aspect` is "number", "label", "shape", "footnote", "text", "remark" or "error". `quantity` is
    the name of the column or part, and `context` has the class and footnotes of R's value, or
    the functions in which R stopped. For numbers, `standard_error` is that of the same row.
    """

    aspect: str
    where: str
    expected: Any
    actual: Any
    quantity: str = ""
    tolerance: str = ""
    context: str = ""
    standard_error: float = math.nan

    def __str__(self) -> str:
        if self.aspect == "text":
            sides = f"  R:      {self.expected!r}\n  Python: {self.actual!r}"
            return f"{self.where}: the printed text differs\n{sides}"
        allowed = f"; the tolerance is {self.tolerance}" if self.tolerance else ""
        return f"{self.where}: R has {self.expected!r}, Python has {self.actual!r}{allowed}"
