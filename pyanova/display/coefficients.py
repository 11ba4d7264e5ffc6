"""R's layout for tables of estimates and tests, with significance stars."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from pyanova.arrays import Array
from pyanova.display.layout import matrix_lines, pad_alike, vector_lines
from pyanova.display.numbers import EPSILON, format_numbers, format_p_values, r_round, zap_small
from pyanova.settings import OPTIONS

_STARS = ((0.001, "***"), (0.01, "**"), (0.05, "*"), (0.1, "."))
_LEGEND = "0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1"


def stars(p: float) -> str:
    """Return the significance code of a p-value."""
    return next((code for bound, code in _STARS if p <= bound), " ")


def coefficient_lines(
    row_names: Sequence[str],
    columns: Mapping[str, Array],
    digits: int,
    *,
    estimates: Collection[str] = (),
    statistics: Collection[str] = (),
    zapped: Collection[str] = (),
    p_value: str | None = None,
    na: str = "",
    eps: float = EPSILON,
    undefined: Collection[tuple[int, str]] = (),
) -> list[str]:
    """Format and lay out a table as R's ``printCoefmat`` does.

    `estimates` share their decimals, `statistics` get fewer, `zapped` columns lose rounding
    noise, and `p_value` gets stars. Missing values print as `na`, except in the `undefined`
    cells, where they come of 0 / 0 and print as NaN.
    """
    test_digits = max(1, min(5, digits - 1))
    values = {name: [float(x) for x in column] for name, column in columns.items()}
    values.update({name: zap_small(values[name], digits) for name in zapped})
    cells = _format_estimates({name: values[name] for name in estimates}, digits)
    for name, column in values.items():
        if name == p_value:
            cells[name] = format_p_values(column, test_digits, eps=eps)
        elif name in statistics:
            cells[name] = format_numbers([r_round(x, test_digits) for x in column], digits)
        elif name not in estimates:
            cells[name] = format_numbers(column, digits)
        cells[name] = [
            ("NaN" if (row, name) in undefined else na) if math.isnan(x) else cell
            for row, (x, cell) in enumerate(zip(column, cells[name], strict=True))
        ]
    headers, body = list(values), [cells[name] for name in values]
    p = values[p_value] if p_value else []
    if not (OPTIONS["show_signif_stars"] and any(x < 0.1 for x in p)):
        return matrix_lines(row_names, headers, body)
    lines = matrix_lines(row_names, [*headers, ""], [*body, pad_alike(map(stars, p))])
    separator = "  " if OPTIONS["width"] >= len(_LEGEND) + 20 else "  \n"
    return [*lines, "---", f"Signif. codes:{separator}{_LEGEND}"]


def _format_estimates(columns: Mapping[str, list[float]], digits: int) -> dict[str, list[str]]:
    """Format estimates and standard errors together, to the decimals that the smallest needs."""
    flat = [x for column in columns.values() for x in column]
    sizes = [abs(x) for x in flat if math.isfinite(x) and x != 0]
    magnitude = 1 + math.floor(math.log10(min(sizes))) if sizes else 1
    rounded = [r_round(x, max(1, digits - magnitude)) for x in flat]
    texts = np.array(format_numbers(rounded, digits), dtype=object)
    rows = texts.reshape(len(columns), -1).tolist() if columns else []
    return dict(zip(columns, rows, strict=True))


def coefficient_listing(
    call: Sequence[str], coefficients: pd.Series[float] | pd.DataFrame
) -> list[str]:
    """Return the lines that R prints for a linear model."""
    names, digits = list(coefficients.index), max(3, OPTIONS["digits"] - 3)
    cells = format_numbers(coefficients.to_numpy().ravel("F"), digits)
    if not names:
        body = ["No coefficients"]
    elif isinstance(coefficients, pd.Series):
        body = ["Coefficients:", *vector_lines(names, cells, gap=2)]
    else:
        columns = np.reshape(cells, (-1, len(names))).tolist()
        table = matrix_lines(names, list(coefficients.columns), columns, right=False, gap=2)
        body = ["Coefficients:", *table]
    return ["", "Call:", *call, "", *body, ""]
