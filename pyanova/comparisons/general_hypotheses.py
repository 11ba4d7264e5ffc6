"""Families of linear hypotheses and ``mcp``, as in R's package multcomp."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyanova import generics
from pyanova.arguments import as_list, choose, flag, method
from pyanova.arrays import Floats
from pyanova.classical.samples import ALTERNATIVES
from pyanova.comparisons.contrast_matrices import FAMILIES, family_of
from pyanova.core.equations import Equation, read_equation
from pyanova.core.estimates import Estimates
from pyanova.core.fit import Fit
from pyanova.design.encoding import Block, Design, as_codes
from pyanova.design.parts.digest import FrameDigest
from pyanova.display.layout import frame_lines
from pyanova.display.numbers import format_numbers
from pyanova.display.results import Tabular
from pyanova.errors import ArgumentError, ModelError, suggest, warn
from pyanova.inputs import has_labels, numbers_for, one_or_each
from pyanova.settings import OPTIONS

_USER_DEFINED = "User-defined"
_SIGNS = {"two.sided": "==", "less": ">=", "greater": "<="}


@dataclass(frozen=True, eq=False)
class FactorComparisons:
    """What `mcp` returns."""

    by_factor: Mapping[str, object]
    interaction_average: bool = False
    covariate_average: bool = False


def mcp(
    *, interaction_average: bool = False, covariate_average: bool = False, **by_factor: object
) -> FactorComparisons:
    """Say how `glht` is to compare the levels of each factor.

    Each takes a family of `contrMat` such as "Tukey", equations such as ``"high - low = 0"``, or
    contrasts as the rows of a matrix or DataFrame or as a dict. A factor that interacts is compared
    at the baseline of the others, unless `interaction_average` (over their levels) and
    `covariate_average` (at their means) say otherwise.

    >>> mcp(dose="Tukey").by_factor
    {'dose': 'Tukey'}
    """
    if not by_factor:
        raise ArgumentError('mcp() needs a factor, as in mcp(dose="Tukey").')
    over_levels = flag("interaction_average", interaction_average)
    return FactorComparisons(by_factor, over_levels, flag("covariate_average", covariate_average))


@dataclass(frozen=True, eq=False, repr=False)
class GeneralHypotheses(Tabular):
    """What `glht` returns: the hypotheses ``linfct @ beta = rhs``, for `summary` and `confint`."""

    model: object
    linfct: pd.DataFrame
    rhs: Floats
    alternative: str
    type: str | None
    df: float
    _estimates: Estimates
    _pairs_of: tuple[str, ...] | None = None  # the levels, if these are all pairs of one factor
    focus: tuple[str, ...] = ()  # the factors that mcp() compares

    def to_frame(self) -> pd.DataFrame:
        """Return the estimate of each linear function."""
        estimates = self.linfct.to_numpy() @ self._estimates.coefficients
        return pd.DataFrame({"Estimate": estimates}, self.linfct.index)

    def _lines(self) -> list[str]:
        table = self.to_frame().set_axis(statements_of(self))
        opening = opening_lines(self, "General Linear Hypotheses", with_fit=False)
        body = frame_lines(table, max(3, OPTIONS["digits"] - 3))
        return [*opening, "Linear Hypotheses:", *body, ""]


def estimates_of(family: GeneralHypotheses) -> Estimates:
    """Return the coefficients that the hypotheses are about."""
    return family._estimates  # noqa: SLF001


def paired_levels(family: GeneralHypotheses) -> tuple[str, ...] | None:
    """Return the levels, if the hypotheses are all pairs of one factor."""
    return family._pairs_of  # noqa: SLF001


def statements_of(family: GeneralHypotheses) -> list[str]:
    """Return each hypothesis as R writes it, such as "b - a == 0"."""
    values = [cell.strip() for value in family.rhs for cell in format_numbers([value], 15)]
    sign, names = _SIGNS[family.alternative], family.linfct.index
    return [f"{name} {sign} {value}" for name, value in zip(names, values, strict=True)]


def opening_lines(family: GeneralHypotheses, title: str, *, with_fit: bool = True) -> list[str]:
    """Return the lines above a table about the hypotheses."""
    lines = ["", f"\t {title}", ""]
    if family.type:
        lines += [f"Multiple Comparisons of Means: {family.type} Contrasts", "", ""]
    if with_fit:
        lines += [f"Fit: {getattr(family.model, 'call', 'NULL')}", ""]
    return lines


def _equations(given: object, names: Sequence[str]) -> list[Equation]:
    """Return equations from text, or from coefficients in any of the accepted forms."""
    items = as_list(given)
    is_table = isinstance(given, Mapping | pd.DataFrame)
    if not is_table and all(isinstance(item, str) for item in items):
        return [read_equation(text, names) for text in items]
    if isinstance(given, Mapping):
        rows = {str(k): numbers_for(f"The hypothesis {k!r}", given[k], names) for k in given}
        labelled = list(rows.items())
    else:
        matrix = np.atleast_2d(numbers_for("The hypothesis", given, names, axis=1))
        labels: Iterable[object] = range(1, len(matrix) + 1)
        if isinstance(given, pd.DataFrame) and has_labels(given.index):
            labels = given.index
        labelled = list(zip(map(str, labels), matrix, strict=True))
    for _, row in labelled:
        if row.shape != (len(names),):
            raise ArgumentError(f"Each hypothesis needs {len(names)} coefficients, not {row.size}.")
    return [Equation(row, 0.0, "", label) for label, row in labelled]


def _level_equations(model: Fit, factor: str, given: object) -> tuple[list[Equation], str]:
    levels = model.design.levels[factor]
    if isinstance(given, str) and "=" not in given:
        if isinstance(model.frame, FrameDigest) and (cells := model.means_basis().cells):
            counts = np.bincount(cells.codes[factor], cells.count, len(levels))
        else:  # R counts the rows of no weight too
            counts = np.bincount(as_codes(model.frame.variables[factor]), None, len(levels))
        kind = choose("A comparison in mcp()", given, FAMILIES)
        given = family_of(kind, levels, counts.astype(float))
    return _equations(given, levels), getattr(given, "attrs", {}).get("type", _USER_DEFINED)


def _main_effect(design: Design, name: str) -> Block:
    blocks = {b.label.strip("`"): b for b in design.term_blocks if len(b.term) == 1 and b.codings}
    block = blocks.get(name) or {k.replace(".", "_"): b for k, b in blocks.items()}.get(name)
    if block is None:
        advice = suggest(name, blocks)
        raise ArgumentError(f"{name!r} is not a factor with a term of its own. {advice}")
    return block


def _level_functions(model: Fit, block: Block, comparisons: FactorComparisons) -> Floats:
    """Return, for each level of a factor, the function of the coefficients that stands for it."""
    design, factor = model.design, block.label
    rows = np.zeros((len(design.levels[factor]), len(design.column_names)))
    rows[:, list(block.columns)] = block.codings[factor]
    crossed = [own for own in design.term_blocks if factor in own.term and own is not block]
    if crossed and not (comparisons.interaction_average or comparisons.covariate_average):
        warn(
            f"{factor} is in an interaction, so these compare its levels at the baseline of the "
            "other variables. emmeans() averages over them."
        )
        return rows
    for other in crossed:
        advice = f"The model has {other.label}, so give"
        if not comparisons.interaction_average:
            raise ArgumentError(f"{advice} interaction_average=True too.")
        if other.has_covariate and not comparisons.covariate_average:
            raise ArgumentError(f"{advice} covariate_average=True too.")
        covariates = [own.mean() for own in design.monomial_columns(model.frame.variables)]
        averaged = {
            name: coding if name == factor else np.tile(coding.mean(axis=0), (len(rows), 1))
            for name, coding in other.codings.items()
        }
        rows[:, list(other.columns)] = replace(other, codings=averaged).encode(
            dict.fromkeys(averaged, np.arange(len(rows))),
            np.tile([1.0, *covariates], (len(rows), 1)),
        )
    return rows


def _factor_equations(model: Fit, comparisons: FactorComparisons) -> tuple[list[Equation], str]:
    equations, kinds = [], []
    for name, given in comparisons.by_factor.items():
        block = _main_effect(model.design, name)
        functions = _level_functions(model, block, comparisons)
        own, kind = _level_equations(model, block.label, given)
        kinds.append(kind)
        prefix = f"{name}: " if len(comparisons.by_factor) > 1 else ""
        equations += [k._replace(row=k.row @ functions, label=prefix + k.label) for k in own]
    return equations, ", ".join(dict.fromkeys(kinds))


def of_equations(
    model: object,
    estimates: Estimates,
    equations: Sequence[Equation],
    alternative: str | None,
    rhs: object,
    df: float,
) -> GeneralHypotheses:
    """Return a family of hypotheses, having checked that they can be tested together."""
    rows, labels = np.array([k.row for k in equations]), [k.label for k in equations]
    if not estimates.estimable(rows).all():
        raise ModelError(
            "Some of the hypotheses are not estimable, as when a cell is empty. Use emmeans()."
        )
    relations = {"==" if e.relation == "=" else e.relation for e in equations} - {""}
    written = [side for side, sign in _SIGNS.items() if sign in relations]
    side = choose("alternative", alternative or [*written, "two.sided"][0], ALTERNATIVES)
    if set(written) - {side}:
        raise ArgumentError("The hypotheses must all have the same direction, that of alternative.")
    values = one_or_each("rhs", [k.value for k in equations] if rhs is None else rhs, labels)
    names = [estimates.names[i] for i in estimates.kept]
    matrix = pd.DataFrame(estimates.on_kept(rows), labels, names)
    return GeneralHypotheses(model, matrix, values, side, None, df or np.inf, estimates)


def hypotheses_on(
    fit: Fit,
    estimates: Estimates,
    linfct: object,
    alternative: str | None,
    rhs: object,
    df: float | None,
) -> GeneralHypotheses:
    """Return the hypotheses that `mcp`, equations or a matrix state on a fit's coefficients."""
    names, kind, levels = estimates.names, None, None
    if isinstance(linfct, FactorComparisons):
        equations, kind = _factor_equations(fit, linfct)
        if kind == "Tukey" and len(linfct.by_factor) == 1:
            levels = fit.design.levels[_main_effect(fit.design, *linfct.by_factor).label]
    elif linfct is None:
        equations = _equations(pd.DataFrame(np.eye(len(names)), names), names)
    elif isinstance(linfct, Mapping):
        equations = _equations({k: estimates.restated(row) for k, row in linfct.items()}, names)
    else:
        equations = _equations(estimates.restated(linfct), names)
    df = fit.simultaneous_df if df is None else df
    family = of_equations(fit, estimates, equations, alternative, rhs, df)
    focus = tuple(linfct.by_factor) if isinstance(linfct, FactorComparisons) else ()
    return replace(family, type=kind, _pairs_of=levels, focus=focus)


@method(generics.coef, GeneralHypotheses)
def _estimates(object: GeneralHypotheses) -> pd.Series[float]:
    return object.to_frame()["Estimate"].rename(None)


@method(generics.vcov, GeneralHypotheses)
def hypothesis_covariance(object: GeneralHypotheses) -> pd.DataFrame:
    """Return the covariance of the estimates."""
    covariance = estimates_of(object).covariance.of(object.linfct.to_numpy())
    return pd.DataFrame(covariance, object.linfct.index, object.linfct.index)
