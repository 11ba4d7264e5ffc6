"""Our frame and design for a statsmodels model: the same rows, terms, levels and codings."""

from __future__ import annotations

import ast
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyanova.arrays import Floats
from pyanova.design.data import Data
from pyanova.design.encoding import Design, build_design
from pyanova.design.formula import parse_formula
from pyanova.design.frame import ModelFrame, build_frame
from pyanova.design.terms import expand
from pyanova.design.values import as_factor
from pyanova.display.labels import label_of
from pyanova.models.statsmodels.expressions import column_name, in_r, without_coding
from pyanova.models.statsmodels.protocols import DesignInfo, Model, PatsyFactor, PatsyTerm
from pyanova.models.statsmodels.refusal import refusal
from pyanova.syntax.deparse import deparse, quote_name
from pyanova.syntax.parser import parse_expression


def rebuild(model: Model) -> tuple[ModelFrame, Design]:
    """Return the frame and design, having checked the rows against the model's response."""
    info = _design_info(model)
    from patsy import ModelDesc  # type: ignore[import-untyped]

    # Unlike `info`, this has the left side, and the terms in the order written.
    sides = ModelDesc.from_formula(model.formula)
    table = pd.DataFrame(model.data.frame).reset_index(drop=True)
    used = np.ones(len(table), dtype=bool)
    dropped = np.array(getattr(model.data, "missing_row_idx", []), dtype=np.intp)
    if len(table) != len(dropped) + len(model.endog):
        raise refusal("its data has changed since the fit")
    used[dropped] = False
    as_given = table[used]

    labels = {factor: _variable(factor, info, table) for factor in info.factor_infos}
    if not _still_gives(as_given, info, model.exog):
        raise refusal("its data has changed since the fit")
    terms = [":".join(labels[k] for k in term.factors) for term in sides.rhs_termlist]
    right = [term for term in terms if term] or ["1"]
    if "" not in terms:
        right.insert(0, "0")
    if model.data.orig_endog.shape[1] == 1:
        left = _response(sides.lhs_termlist, table)
    else:  # a binomial model is of the first column's share
        name = f"{model.data.orig_endog.columns[0]} (share)"
        table[name] = pd.Series(model.endog, np.flatnonzero(used))
        left = quote_name(name)

    formula = parse_formula(f"{left} ~ {' + '.join(right)}")
    frame = build_frame(expand(formula), Data(table), subset=used, na_action="na.omit")
    if len(frame) != len(model.endog) or not _same(frame.response.ravel(), model.endog):
        raise refusal(f"its data has changed since the fit, or R's {left} is not its response")
    codings = {label: _coding(factor, info, frame, label) for factor, label in labels.items()}
    return frame, build_design(frame, {k: own for k, own in codings.items() if own is not None})


def _still_gives(table: pd.DataFrame, info: DesignInfo, matrix: Floats) -> bool:
    """Statsmodels keeps the user's own frame, in which a column may since have been rescaled."""
    from patsy import PatsyError, build_design_matrices

    try:
        now = np.asarray(build_design_matrices([info], table, NA_action="raise")[0])
    except PatsyError:
        return False
    if now.shape != matrix.shape:
        raise refusal("its model matrix is not equivalent to that of its formula")
    return np.allclose(now, matrix, rtol=1e-12, atol=0)


def _same(ours: Floats, theirs: Floats) -> bool:
    return bool(np.abs(ours - theirs).max() <= 1e-6 * np.abs(theirs).max())


def _design_info(model: Model) -> DesignInfo:
    if not isinstance(getattr(model, "formula", None), str):
        raise refusal("it was not fitted from a formula")
    if model.exog is None:
        raise refusal("its data has been removed")
    # statsmodels 0.15 renamed it.
    info: DesignInfo | None = getattr(model.data, "model_spec", None)
    info = info or getattr(model.data, "design_info", None)
    if info is None or not hasattr(info, "factor_infos"):
        raise refusal("its formula was not read by patsy")
    return info


def _response(terms: Sequence[PatsyTerm], table: pd.DataFrame) -> str:
    factors = terms[0].factors
    return " * ".join(in_r(without_coding(factor.code), table.columns) for factor in factors)


def _variable(factor: PatsyFactor, info: DesignInfo, table: pd.DataFrame) -> str:
    """Return R's label for a variable. A column of text in `table` gets patsy's levels."""
    node, levels = without_coding(factor.code), info.factor_infos[factor].categories
    text, name = in_r(node, table.columns), column_name(node)
    if levels is None or (name is not None and table[name].dtype == bool):
        return _label(text)
    if isinstance(node, ast.Compare):
        return _label(f"I({text})")
    if name is None and isinstance(levels[0], bool | np.bool_):
        return _label(text)
    if name is not None and table[name].dtype.kind not in "iuf":
        known = table[name].astype(object).where(table[name].isin(levels))
        table[name] = pd.Categorical(known, list(levels))
        return _label(text)
    if name is not None and not pd.Index(levels).is_monotonic_increasing:
        return _label(f"factor({text}, levels = c({', '.join(map(str, levels))}))")
    return _label(f"factor({text})")


def _label(text: str) -> str:
    return deparse(parse_expression(text))


def _coding(
    factor: PatsyFactor, info: DesignInfo, frame: ModelFrame, label: str
) -> pd.DataFrame | str | None:
    """Return the contrasts that patsy gave a factor, on which Type III tests depend."""
    if (categories := info.factor_infos[factor].categories) is None:
        return None
    matrices = (
        subterm.contrast_matrices[factor].matrix
        for subterms in info.term_codings.values()
        for subterm in subterms
        if factor in subterm.contrast_matrices
    )
    matrix = next((own for own in matrices if own.shape[1] < len(categories)), None)
    if matrix is None:
        return "contr.treatment"
    theirs, ours = list(map(label_of, categories)), list(as_factor(frame.variables[label]).levels)
    if sorted(theirs) != sorted(ours):  # patsy keeps levels that no row has
        return "contr.sum" if np.allclose(matrix.sum(axis=0), 0) else "contr.treatment"
    is_treatment = np.isin(matrix, (0, 1)).all() and (matrix.sum(axis=0) == 1).all()
    names = [theirs[row] if is_treatment else str(i + 1) for i, row in enumerate(matrix.argmax(0))]
    return pd.DataFrame(matrix, theirs, names).loc[ours]
