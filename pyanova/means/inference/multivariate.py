"""``mvcontrast``: Hotelling's tests of contrasts, over all responses at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Unpack, cast

import numpy as np

from pyanova.annotations import Names, Numbers
from pyanova.arguments import UNSET, as_list, flag, public, warn_unused
from pyanova.arrays import Floats
from pyanova.core.f_tests import total
from pyanova.core.hypotheses import independent_rows, standardized
from pyanova.distributions.classical import f_tail
from pyanova.distributions.p_values import P_ADJUST_METHODS, adjusted
from pyanova.errors import ArgumentError
from pyanova.inputs import one_or_each
from pyanova.means.contrasts.combinations import contrast_grid
from pyanova.means.display.summary_table import EmmSummary, labelled_summary
from pyanova.means.grids.grid import EmmGrid, Grid, list_of
from pyanova.means.grids.regridding import first_grid
from pyanova.means.grids.updating import adjustment_name, updated
from pyanova.means.keywords import ContrastMethod, CrossAdjustment, MvcontrastMore


@public
def mvcontrast(
    object: EmmGrid,
    method: ContrastMethod = "eff",
    mult_name: Names | None = None,
    null: Numbers = 0,
    by: Names | None = UNSET,
    adjust: CrossAdjustment = "sidak",
    show_ests: bool = False,
    **more: Unpack[MvcontrastMore],
) -> EmmSummary:
    """Test each contrast at all levels of `mult_name` together, by default over the responses.

    `null` has one value, or one for each of those levels. Other keywords go to `contrast`.

    >>> from pyanova import emmeans, lm
    >>> data = {"u": [1, 2, 4, 6, 5, 9], "v": [3, 1, 2, 2, 6, 4], "g": list("aaabbb")}
    >>> means = emmeans(lm("cbind(u, v) ~ g", data), "~ g * rep.meas")
    >>> mvcontrast(means, "pairwise")["T.square"].round(3).tolist()
    [14.145]
    """
    grid = first_grid(object, "mvcontrast")
    responses = grid.model.response_factors if grid.model else ()
    together = grid.layout.known(responses if mult_name is None else as_list(mult_name))
    if not together:
        raise ArgumentError("The grid has one response. Name a factor to test over in mult_name.")
    groups = grid.layout.known(grid.by if by is UNSET else as_list(by))
    groups = [name for name in groups if name not in together]
    rule = adjustment_name(adjust, ("sidak", *P_ADJUST_METHODS))

    contrasts = contrast_grid(grid, method, by=[*groups, *together], **more)
    if not isinstance(contrasts, Grid) or {*groups, *together} - set(contrasts.layout.names):
        raise ArgumentError("simple cannot regroup the contrasts of mvcontrast(). Use by.")
    names = contrasts.layout.others(together)
    members = contrasts.layout.groups(names)
    tests = [_hotelling(contrasts.take(rows), together, null) for rows in members]
    squared, df1, df2, f = np.transpose(tests)
    p = f_tail(f, df1, df2)
    layout = contrasts.layout.select(names, np.array([rows[0] for rows in members]))
    for rows in layout.groups(groups):
        # emmeans counts the contrasts without a test for Sidak's method alone.
        tested = rows[~np.isnan(p[rows])]
        p[tested] = adjusted(p[tested], rule, len(rows if rule == "sidak" else tested))

    notes = [] if rule == "none" else [f"P value adjustment: {rule}"]
    if (df1 < [len(rows) for rows in members]).any():
        notes.append("NOTE: Some or all d.f. are reduced due to singularities")
    if np.isnan(p).any():
        notes.append("NAs indicate non-estimabile cases or other errors")
    statistics = {"T.square": squared, "df1": df1, "df2": df2, "F.ratio": f, "p.value": p}
    table = labelled_summary({k: layout.column(k) for k in names}, statistics, notes, "", groups)
    if not flag("show_ests", show_ests):
        of_estimates = [name for name in ("side", "delta", "level", "infer") if name in more]
        warn_unused("mvcontrast", of_estimates, "That is for the estimates of show_ests=True.")
        return table.result()
    parts = list_of({"estimates": updated(contrasts, by=names, adjust="none"), "tests": table})
    return cast(EmmSummary, parts)  # declared as the usual result


def _hotelling(contrast: Grid, together: Sequence[str], null: object) -> Floats:
    """Return T squared, the two df and F for one contrast at each level of some factors."""
    estimate, _, df = contrast.evaluate()
    departures = estimate - one_or_each("null", null, contrast.layout.row_labels(together))
    if not np.isfinite(estimate).all():
        return np.full(4, np.nan)
    rows = contrast.estimates.on_kept(contrast.functions.dense())
    kept = independent_rows(rows)
    error_df, size = float(df.mean()), len(kept)
    if not 0 < size <= error_df:
        return np.full(4, np.nan)
    squared = total(standardized(contrast.estimates.covariance, rows[kept], departures[kept, None]))
    share = 1 - (size - 1) / error_df
    return np.array([squared, size, error_df - size + 1, squared / size * share])
