"""The tests of Duncan, of Student, Newman and Keuls, and of Ryan, Einot, Gabriel and Welsch.

Each judges a pair by the studentized range of as many means as it spans once all are sorted, at the
level 1 - (1 - alpha)^e. They differ only in the exponent e for each span. With unequal replication
they use its harmonic mean.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pyanova.agricolae.pairs import Pairs, differences_of, falling_order
from pyanova.agricolae.reporting import Request, means_lines, one_row
from pyanova.agricolae.results import TreatmentComparison
from pyanova.agricolae.trials import Trial, trial_of
from pyanova.annotations import Names
from pyanova.arguments import public
from pyanova.arrays import Floats, Integers
from pyanova.display.layout import series_lines
from pyanova.distributions.studentized_range import range_critical, range_tail
from pyanova.errors import warn
from pyanova.models.linear.model import LinearModel


class _Method(NamedTuple):
    """A test's names, and its `exponents` for the spans from 2 to all the means.

    The critical values of the `widest_held` spans are raised, if need be, to that before them.
    One that goes `by_name` counts a pair's span in the order of the treatments' names, as R does.
    """

    name: str
    title: str
    exponents: Callable[[Floats], Floats]
    widest_held: int = 0
    by_name: bool = False


_DUNCAN = _Method("Duncan", "Duncan's new multiple range test", lambda spans: spans - 1)
_SNK = _Method("SNK", "Student Newman Keuls Test", np.ones_like)
_REGW = _Method(
    "REGW",
    "Ryan, Einot and Gabriel and Welsch multiple range test",
    lambda spans: np.where(spans < spans[-1] - 1, spans / spans[-1], 1),
    widest_held=2,
    by_name=True,
)


def _critical_values(method: _Method, spans: Floats, alpha: float, df: float) -> Floats:
    # The lower tail keeps its digits where Duncan's level comes close to 1.
    critical = range_critical((1 - alpha) ** method.exponents(spans), spans, df, lower=True)
    held = slice(-method.widest_held - 1, None)
    critical[held] = np.maximum.accumulate(critical[held])
    return critical


def _warn_if_names_matter(shown: Floats, proper: Floats, request: Request) -> None:
    verdicts_differ = (shown <= request.alpha) != (proper <= request.alpha)
    if (verdicts_differ if request.group else shown != proper).any():
        warn(
            f"These are R's {'letters' if request.group else 'p-values'}, and they are not the "
            "REGW test's: agricolae counts the means that a pair spans in the order of their "
            "names. For the test itself, number the treatments in the order of their means."
        )


def _range_test(method: _Method, trial: Trial, request: Request) -> TreatmentComparison:
    treatments, unit = trial.treatments, trial.common_error
    spans = np.arange(2.0, len(treatments.levels) + 1)
    critical = _critical_values(method, spans, request.alpha, trial.df)
    q = np.abs(differences_of(treatments.means)) / unit

    def pairs_in(order: Integers) -> Pairs:
        own = np.abs(differences_of(np.argsort(order).astype(float))).astype(int) - 1
        within = range_tail(q, spans[own], trial.df, lower=True)
        p_values = 1 - within ** (1 / method.exponents(spans)[own])
        return Pairs(treatments, p_values, critical[own] * unit, steps_down=True)

    pairs = pairs_in(falling_order(treatments.means))
    if method.by_name:
        proper, pairs = pairs, pairs_in(np.arange(len(treatments.levels)))
        _warn_if_names_matter(pairs.rounded_p, proper.rounded_p, request)

    means = treatments.summary(se=trial.errors)
    ranges = pd.DataFrame(
        {"Table": critical, "CriticalRange": critical * unit}, [f"{span:.0f}" for span in spans]
    )
    settings = {"test": method.name, **treatments.description, "alpha": request.alpha}
    parts = {
        "statistics": one_row(trial.statistics()),
        "parameters": one_row(settings),
        method.name.lower(): ranges if treatments.is_balanced else None,
        "means": means,
    }
    criterion = [f"{request.level_line(trial)} ", "", "Critical Range"]
    criterion += series_lines(ranges["CriticalRange"])
    lines = [
        *("", method.title, f"for {treatments.response} "),
        *means_lines(trial, means),
        *request.grouping_lines(trial, criterion, "Means"),
    ]
    return request.answer(parts, pairs, trial.title, lines)


@public
def duncan_test(
    y: LinearModel | ArrayLike,
    trt: Names | ArrayLike,
    DFerror: float | None = None,
    MSerror: float | None = None,
    alpha: float = 0.05,
    group: bool = True,
    main: str | None = None,
    console: bool = False,
) -> TreatmentComparison:
    """Compare raw means by Duncan's multiple range test. It is called as `LSD_test` is.

    It does not hold the family-wise error to `alpha`.

    >>> duncan_test([1, 2, 3, 4, 6, 7], list("aabbcc"), 9, 0.5).duncan.round(3)
       Table  CriticalRange
    2  3.199           1.60
    3  3.339           1.67
    """
    request = Request.checked(alpha, group, main, console)
    return _range_test(_DUNCAN, trial_of("duncan_test", y, trt, DFerror, MSerror), request)


@public
def SNK_test(
    y: LinearModel | ArrayLike,
    trt: Names | ArrayLike,
    DFerror: float | None = None,
    MSerror: float | None = None,
    alpha: float = 0.05,
    group: bool = True,
    main: str | None = None,
    console: bool = False,
) -> TreatmentComparison:
    """Compare raw means by the Student-Newman-Keuls test. It is called as `LSD_test` is.

    >>> SNK_test([1, 2, 3, 4, 6, 7], list("aabbcc"), 9, 0.5).snk["Table"].round(3).tolist()
    [3.199, 3.948]
    """
    request = Request.checked(alpha, group, main, console)
    return _range_test(_SNK, trial_of("SNK_test", y, trt, DFerror, MSerror), request)


@public
def REGW_test(
    y: LinearModel | ArrayLike,
    trt: Names | ArrayLike,
    DFerror: float | None = None,
    MSerror: float | None = None,
    alpha: float = 0.05,
    group: bool = True,
    main: str | None = None,
    console: bool = False,
) -> TreatmentComparison:
    """Compare raw means by the Ryan-Einot-Gabriel-Welsch test. It is called as `LSD_test` is.

    R counts the span of a pair in the alphabetical order of the treatments, and not in that of
    their means. We give R's answer, and warn where that matters.

    >>> REGW_test([1, 2, 3, 4, 6, 7, 8, 9], list("aabbccdd"), 12, 1).regw["Table"].round(3).tolist()
    [3.611, 3.773, 4.199]
    """
    request = Request.checked(alpha, group, main, console)
    return _range_test(_REGW, trial_of("REGW_test", y, trt, DFerror, MSerror), request)
