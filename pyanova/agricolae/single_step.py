"""The tests that hold every pair to one criterion: Fisher's, Tukey's and Scheffe's."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from pyanova.agricolae.adjustments import t_tests
from pyanova.agricolae.pairs import Pairs, differences_of, errors_of_differences
from pyanova.agricolae.reporting import Request, figure, means_lines, one_row
from pyanova.agricolae.results import TreatmentComparison
from pyanova.agricolae.trials import trial_of
from pyanova.annotations import Names, PAdjustment
from pyanova.arguments import flag, public, warn_unused
from pyanova.display.numbers import format_number
from pyanova.distributions.classical import f_critical, f_tail, t_critical
from pyanova.distributions.studentized_range import range_critical, range_tail
from pyanova.models.linear.model import LinearModel


@public
def LSD_test(
    y: LinearModel | ArrayLike,
    trt: Names | ArrayLike,
    DFerror: float | None = None,
    MSerror: float | None = None,
    alpha: float = 0.05,
    p_adj: PAdjustment = "none",
    group: bool = True,
    main: str | None = None,
    console: bool = False,
) -> TreatmentComparison:
    """Compare raw means by Fisher's least significant difference.

    Give a fit and the names of one or more of its factors; or the response, the treatments, and
    the df and mean square of their error. The result has letters, or with ``group=False`` each
    pair's difference. ``console=True`` prints a report, under the title `main`.

    >>> from pyanova import aov
    >>> fit = aov("y ~ g", {"y": [1, 2, 3, 4, 6, 7], "g": list("aabbcc")})
    >>> LSD_test(fit, "g").groups
         y groups
    c  6.5      a
    b  3.5      b
    a  1.5      b
    """
    request = Request.checked(alpha, group, main, console)
    trial = trial_of("LSD_test", y, trt, DFerror, MSerror)
    treatments = trial.treatments
    tests = t_tests(treatments, trial.errors, trial.df, request.alpha, p_adj)
    margins = t_critical(request.alpha / 2, trial.df) * trial.errors
    limits = {"LCL": treatments.means - margins, "UCL": treatments.means + margins}
    means = treatments.summary(se=trial.errors, **limits)

    least = tests.critical * math.sqrt(2) * trial.common_error
    symbol, caption = ("LSD", "least") if tests.method == "none" else ("MSD", "Minimum")
    statistics = trial.statistics()
    if treatments.is_balanced:
        statistics |= {"t.value": tests.critical, symbol: least}
    settings = {"test": "Fisher-LSD", "p.ajusted": tests.method, **treatments.description}
    parts = {
        "statistics": one_row(statistics),
        "parameters": one_row({**settings, "alpha": request.alpha}),
        "means": means,
    }
    contents = f"means and individual ( {format_number(100 * (1 - request.alpha))} %) CI"
    criterion = [figure(f"{caption} Significant Difference:", least)]
    lines = [
        *("", f"LSD t Test for {treatments.response} "),
        *(f"{line} " for line in tests.method_lines),
        *means_lines(trial, means, contents=contents),
        *(request.level_line(trial), figure("Critical Value of t:", tests.critical), ""),
        *request.grouping_lines(trial, criterion, "Treatments"),
    ]
    return request.answer(parts, tests.pairs, trial.title, lines)


@public
def HSD_test(
    y: LinearModel | ArrayLike,
    trt: Names | ArrayLike,
    DFerror: float | None = None,
    MSerror: float | None = None,
    alpha: float = 0.05,
    group: bool = True,
    main: str | None = None,
    unbalanced: bool = False,
    console: bool = False,
) -> TreatmentComparison:
    """Compare raw means by Tukey's honestly significant difference. It is called as `LSD_test` is.

    Each pair is judged by its own replications (Tukey-Kramer). ``unbalanced=True`` uses the
    harmonic mean of all of them instead.

    >>> HSD_test([1, 2, 3, 4, 6, 7], list("aabbcc"), 3, 0.5, group=False).comparison.round(2)
           difference  pvalue signif.   LCL   UCL
    a - b        -2.0    0.13         -4.95  0.95
    a - c        -5.0    0.01       * -7.95 -2.05
    b - c        -3.0    0.05       * -5.95 -0.05
    """
    request = Request.checked(alpha, group, main, console)
    trial = trial_of("HSD_test", y, trt, DFerror, MSerror)
    treatments, count = trial.treatments, len(trial.errors)
    errors = np.full(count, trial.common_error) if flag("unbalanced", unbalanced) else trial.errors
    units = errors_of_differences(errors) / math.sqrt(2)
    critical = float(range_critical(request.alpha, count, trial.df))
    p_values = range_tail(np.abs(differences_of(treatments.means)) / units, count, trial.df)

    least, means = critical * trial.common_error, treatments.summary(se=trial.errors)
    settings = {"test": "Tukey", **treatments.description, "StudentizedRange": critical}
    parts = {
        "statistics": one_row(
            trial.statistics() | ({"MSD": least} if treatments.is_balanced else {})
        ),
        "parameters": one_row({**settings, "alpha": request.alpha}),
        "means": means,
    }
    criterion = [figure("Minimun Significant Difference:", least)]  # R's spelling
    lines = [
        *("", f"HSD Test for {treatments.response} "),
        *means_lines(trial, means),
        f"{request.level_line(trial)} ",
        *(figure("Critical Value of Studentized Range:", critical), ""),
        *request.grouping_lines(trial, criterion, "Treatments"),
    ]
    return request.answer(parts, Pairs(treatments, p_values, critical * units), trial.title, lines)


@public
def scheffe_test(
    y: LinearModel | ArrayLike,
    trt: Names | ArrayLike,
    DFerror: float | None = None,
    MSerror: float | None = None,
    Fc: float | None = None,
    alpha: float = 0.05,
    group: bool = True,
    main: str | None = None,
    console: bool = False,
) -> TreatmentComparison:
    """Compare raw means by Scheffe's method. It is called as `LSD_test` is.

    `Fc`, the treatments' F ratio, has no effect here or in R.

    >>> scheffe_test([1, 2, 3, 4, 6, 7], list("aabbcc"), 3, 0.5).groups["groups"].to_dict()
    {'c': 'a', 'b': 'ab', 'a': 'b'}
    """
    request = Request.checked(alpha, group, main, console)
    trial = trial_of("scheffe_test", y, trt, DFerror, MSerror)
    warn_unused("scheffe_test", [] if Fc is None else ["Fc"], "It can be left out.")
    treatments, df = trial.treatments, len(trial.errors) - 1
    spreads = errors_of_differences(trial.errors)
    f = float(f_critical(request.alpha, df, trial.df))
    critical = math.sqrt(df * f)
    p_values = f_tail((differences_of(treatments.means) / spreads) ** 2 / df, df, trial.df)
    pairs = Pairs(treatments, p_values, critical * spreads, ("Difference", "pvalue", "sig"))

    least, means = critical * math.sqrt(2) * trial.common_error, treatments.summary(se=trial.errors)
    statistics = trial.statistics(F=f)
    if treatments.is_balanced:
        statistics |= {"Scheffe": critical, "CriticalDifference": least}
    parts = {
        "statistics": one_row(statistics),
        "parameters": one_row(
            {"test": "Scheffe", **treatments.description, "alpha": request.alpha}
        ),
        "means": means,
    }
    criterion = [figure("Minimum Significant Difference:", least)]
    lines = [
        *("", f"Scheffe Test for {treatments.response} "),
        *means_lines(trial, means, "Mean Square Error  :"),
        *(f"{request.level_line(trial)} ", figure("Critical Value of F:", f), ""),
        *request.grouping_lines(trial, criterion, "Means"),
    ]
    return request.answer(parts, pairs, trial.title, lines)
