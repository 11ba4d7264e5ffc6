"""Warnings for the fits whose raw means are not what their error belongs to."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyanova.design.encoding import Block
from pyanova.design.values import as_factor
from pyanova.errors import warn
from pyanova.experiments.balance import disturbing_terms
from pyanova.models.linear.fit import LinearFit
from pyanova.syntax.nodes import variable_names

_ROUNDING = 1e-8


def _codes(fit: LinearFit, labels: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({label: as_factor(fit.frame.variables[label]).codes for label in labels})


def _has_unequal_means(fit: LinearFit, labels: Sequence[str], block: Block) -> bool:
    """Return whether the treatments differ in the means of a term's columns."""
    columns = fit.design.matrix(fit.frame.variables, len(fit.frame))[:, block.columns]
    treatments = _codes(fit, labels).groupby(list(labels)).ngroup()
    means = pd.DataFrame(columns).groupby(treatments).mean().to_numpy()
    return bool((np.ptp(means, axis=0) > _ROUNDING * np.ptp(columns, axis=0)).any())


def _has_uneven_cells(fit: LinearFit, labels: Sequence[str], others: Sequence[str]) -> bool:
    """Return whether, within a treatment, the levels of the `others` have unequal counts."""
    counts = _codes(fit, [*labels, *others]).value_counts()
    return bool(counts.groupby(list(labels)).nunique().max() > 1)


def _disturbing_term(fit: LinearFit, labels: Sequence[str]) -> str | None:
    """Return a term for which LS-means would adjust the differences between treatments."""
    blocks = [own for own in fit.design.term_blocks if len(fit.kept_in(own.columns))]
    own = [block for block in blocks if set(block.term) <= set(labels)]
    highest = [a for a in own if not any(set(a.term) < set(b.term) for b in own)]
    if any(block.has_covariate for block in highest):  # as a factor coded 0 and 1 is
        apart = (block for block in blocks if set(block.term).isdisjoint(labels))
        disturbing = [block.label for block in apart if _has_unequal_means(fit, labels, block)]
    else:
        disturbing = list(disturbing_terms(fit, highest).values())
    if disturbing:
        return disturbing[0]
    # Proportional counts are not enough under an interaction: LS-means weight its cells equally.
    for block in blocks:
        others = [label for label in block.codings if label not in labels]
        if others and set(block.term) & set(labels) and _has_uneven_cells(fit, labels, others):
            return block.label
    return None


def warn_if_raw_means_mislead(fit: LinearFit, labels: Sequence[str]) -> None:
    """Warn if the fit does not estimate the treatments with these `labels` by their raw means."""
    variables, weights = fit.design.terms.variables, fit.frame.weights
    names = " * ".join(name for label in labels for name in variable_names(variables[label]))
    advice = f'These are R\'s numbers; for LS-means use cld(emmeans(fit, "~ {names}")).'
    numeric = [label for label in labels if label not in fit.design.levels]
    if slopes := [k for k in numeric if len(as_factor(fit.frame.variables[k]).levels) > 2]:
        warn(
            f"{slopes[0]} is a number in the model, so the error is that of a straight line. "
            "To compare its values as treatments, make it a factor and fit again."
        )
    elif fit.frame.offset is not None or (weights is not None and (weights != 1).any()):
        warn(f"The raw means take no account of the fit's weights or offset. {advice}")
    elif term := _disturbing_term(fit, labels):
        warn(
            f"The design is unbalanced in {term}, so the raw means of {':'.join(labels)} that are "
            f"compared here are not its LS-means. {advice}"
        )
