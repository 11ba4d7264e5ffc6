"""broom's three functions. Each dispatches on its first argument; the modules register methods."""

from __future__ import annotations

import pandas as pd

from pyanova.arguments import generic


@generic
def tidy(x: object, *args: object, **kwargs: object) -> pd.DataFrame:
    """Return a row for each coefficient, term or comparison of a fit, table or test.

    Fits and grids take ``conf_int`` and ``conf_level``, and most fits ``exponentiate``. Mixed
    models also take ``effects`` and ``scales``.

    >>> from pyanova import lm
    >>> tidy(lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")})).round(3)
              term  estimate  std.error  statistic  p.value
    0  (Intercept)       1.5      0.791      1.897    0.198
    1           gb       3.5      1.118      3.130    0.089
    """
    raise NotImplementedError


@generic
def glance(x: object) -> pd.DataFrame:
    """Return one row that describes a whole fit or test.

    >>> from pyanova import lm
    >>> glance(lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}))["r.squared"].round(4).item()
    0.8305
    """
    raise NotImplementedError


@generic
def augment(x: object, *args: object, **kwargs: object) -> pd.DataFrame:
    """Return the rows of a fit, or those of ``newdata``, with fitted values and diagnostics.

    The rows keep their index. To have columns that the formula does not use, pass ``data``.

    >>> from pyanova import lm
    >>> augment(lm("y ~ g", {"y": [1, 2, 4, 6], "g": list("aabb")}))[".resid"].round(9).tolist()
    [-0.5, 0.5, -1.0, 1.0]
    """
    raise NotImplementedError
