"""``lm``, ``aov`` and ``manova``: from a formula and data to a fitted model."""

from __future__ import annotations

from typing import Literal, TypeVar, cast

from pyanova import generics
from pyanova.annotations import Contrasts, DataSource, FormulaText, NaAction, RowValues
from pyanova.arguments import choose, flag, method, public, reject_unknown
from pyanova.core.calls import ModelCall, record_call, updated_call
from pyanova.core.cells import CellSummary
from pyanova.core.least_squares import from_triangle
from pyanova.core.reduction import equivalent_rows, summarise_frame
from pyanova.core.streaming import summarise_parts
from pyanova.design.data import Data
from pyanova.design.encoding import Design, build_design
from pyanova.design.formula import Formula, parse_formula
from pyanova.design.frame import ModelFrame, frame_of_arguments
from pyanova.design.parts.sources import partitioned
from pyanova.design.terms import expand
from pyanova.errors import FormulaError, ModelError, quoted
from pyanova.models.linear.fit import LinearFit
from pyanova.models.linear.model import AovModel, LinearModel, ManovaModel
from pyanova.models.linear.responses import linear_fit
from pyanova.models.strata.fit import StrataFit, StratifiedModel, error_term, fit_strata

Refitted = TypeVar("Refitted", bound=LinearFit | StrataFit)


@public
def lm(
    formula: str,
    data: DataSource | None = None,
    subset: RowValues | None = None,
    weights: RowValues | None = None,
    na_action: NaAction | None = None,
    method: Literal["qr"] = "qr",
    model: bool = True,
    x: bool = False,
    y: bool = False,
    qr: bool = True,
    singular_ok: bool = True,
    contrasts: Contrasts | None = None,
    offset: RowValues | None = None,
) -> LinearModel:
    """Fit a linear model, as R's ``lm`` does.

    `data` is a DataFrame or a dict of columns; Parquet paths and lazy Polars, PyArrow, DuckDB and
    Dask tables are read in parts. `subset`, `weights` and `offset` are R expressions in
    strings, or have a value for each row. `contrasts` gives factors a coding by name, function
    or matrix. In R, `model`, `x`, `y` and `qr` choose what the fit stores; here all of it is
    computed when asked for, whatever they say.

    >>> from pyanova import coef
    >>> fit = lm("y ~ dose", {"y": [1, 2, 4, 6], "dose": ["low", "low", "high", "high"]})
    >>> coef(fit).round(2).to_dict()
    {'(Intercept)': 5.0, 'doselow': -3.5}
    """
    choose("method", method, ["qr"])
    for name, value in {"model": model, "x": x, "y": y, "qr": qr}.items():
        flag(name, value)
    call = record_call(
        "lm",
        formula=parse_formula(formula),
        data=data,
        subset=subset,
        weights=weights,
        na_action=na_action,
        singular_ok=None if flag("singular_ok", singular_ok) else False,
        contrasts=contrasts,
        offset=offset,
    )
    return linear_fit(fit_call(call), "lm").result()


def frame_of_call(call: ModelCall) -> ModelFrame:
    """Build the model frame that a call describes."""
    given, formula = call.arguments, call.arguments["formula"]
    if formula.left is None:
        raise FormulaError(f"The formula {formula} has no response. Put one left of the tilde.")
    data = Data(given.get("data"))
    return frame_of_arguments(expand(formula, data.names), data, given)


def fit_call(call: ModelCall) -> LinearFit | StrataFit:
    """Fit the model that a call describes. Only ``aov`` and ``manova`` know ``Error()``."""
    if source := partitioned(call.arguments.get("data")):
        digest, design, cells = summarise_parts(source, call.arguments)
        return fit_cells(call, cast(ModelFrame, digest), design, cells)
    if call.function != "lm":
        data = Data(call.arguments.get("data"))
        terms = expand(call.arguments["formula"], data.names)
        if label := error_term(terms):
            return fit_strata(call, data, terms, label)
    frame = frame_of_call(call)
    design = build_design(frame, call.arguments.get("contrasts"))
    return fit_cells(call, frame, design, summarise_frame(frame, design))


def fit_cells(call: ModelCall, frame: ModelFrame, design: Design, cells: CellSummary) -> LinearFit:
    """Fit a model to cell summaries."""
    solution = from_triangle(equivalent_rows(design, cells), len(design.column_names))
    if len(solution.aliased) and not call.arguments.get("singular_ok", True):
        names = quoted(design.column_names[i] for i in solution.aliased)
        raise ModelError(f"The fit is singular: {names} cannot be estimated. Use singular_ok=True.")
    return LinearFit(call, frame, design, cells, solution)


@public
def aov(
    formula: str,
    data: DataSource | None = None,
    projections: bool = False,
    qr: bool = True,
    contrasts: Contrasts | None = None,
    *,
    subset: RowValues | None = None,
    weights: RowValues | None = None,
    na_action: NaAction | None = None,
    offset: RowValues | None = None,
) -> AovModel:
    """Fit an analysis of variance. It takes the arguments of `lm`; `summary` gives its table.

    A term such as ``Error(block / plot)`` gives a split-plot or repeated-measures analysis.

    The declared result is the usual one: with ``Error()`` it is a `StratifiedModel`.

    >>> from pyanova import summary
    >>> summary(aov("y ~ g", {"y": [1, 2, 3, 4, 5, 9], "g": list("aaabbb")}))
                Df Sum Sq Mean Sq F value Pr(>F)
    g            1     24      24       6 0.0705 .
    Residuals    4     16       4
    ---
    Signif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1
    """
    flag("projections", projections)
    flag("qr", qr)
    call = record_call(
        "aov",
        formula=parse_formula(formula),
        data=data,
        contrasts=contrasts,
        subset=subset,
        weights=weights,
        na_action=na_action,
        offset=offset,
    )
    return cast(AovModel, fit_call(call).result())


@public
def manova(formula: str, data: DataSource | None = None, **more: object) -> ManovaModel:
    """Fit several responses, as in ``"cbind(y1, y2) ~ A"``; `summary` gives multivariate tests.

    Other keywords are those of `aov`, and so is a term such as ``Error(block)``.

    With ``Error()`` the result is a `StratifiedModel`.

    >>> from pyanova import summary
    >>> data = {"u": [1, 2, 4, 6, 5, 9], "v": [3, 1, 2, 2, 6, 4], "g": list("aaabbb")}
    >>> summary(manova("cbind(u, v) ~ g", data))["Pillai"].round(4).tolist()
    [0.7796, nan]
    """
    reject_unknown("manova", more, ("contrasts", "subset", "weights", "na_action", "offset"))
    fit = fit_call(record_call("manova", formula=parse_formula(formula), data=data, **more))
    if fit.responses is None:
        raise FormulaError('manova() needs several responses, as in "cbind(y1, y2) ~ A".')
    return cast(ManovaModel, fit.result())


@method(generics.update, LinearModel, StratifiedModel)
def refit(
    object: Refitted, formula_: FormulaText | Formula | None = None, **changes: object
) -> Refitted:
    """Refit with a change such as ``". ~ . - A:B"``, or other arguments; None removes one."""
    call = object.call
    old = (
        call.arguments["formula"] if isinstance(object, StrataFit) else object.design.terms.formula
    )
    new = updated_call(call, lm if call.function == "lm" else aov, old, formula_, changes)
    return cast(Refitted, fit_call(new))
