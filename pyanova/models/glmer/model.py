"""What `glmer` returns, and its summary."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import cast

from pyanova.models.generalized.families import GlmFamily
from pyanova.models.glmer.fit import GlmerFit
from pyanova.models.mixed.model import MixedModel, filled
from pyanova.models.mixed.summary import LmerSummary
from pyanova.settings import OPTIONS


def _title_lines(fit: GlmerFit) -> list[str]:
    quadrature = f"Adaptive Gauss-Hermite Quadrature, nAGQ = {fit.points}"
    method = "Laplace Approximation" if fit.points == 1 else quadrature
    title = f"Generalized linear mixed model fit by maximum likelihood ({method})"
    *above, last = textwrap.wrap(
        title, OPTIONS["width"] - 1, subsequent_indent="  ", break_on_hyphens=False
    )
    family = f" Family: {fit.family.family}  ( {fit.family.link} )"
    return [*above, *filled([last, " [", "glmerMod", "]"], ""), family]


@dataclass(frozen=True, eq=False, repr=False)
class GlmerModel(MixedModel[GlmerFit]):
    """What `glmer` and `glmer_nb` return. Read it with `fixef`, `VarCorr` and `summary`."""

    @property
    def family(self) -> GlmFamily:
        """The family and its link."""
        return self._inner.family

    def _title_lines(self) -> list[str]:
        return _title_lines(self._inner)


@dataclass(frozen=True, eq=False, repr=False)
class GlmerSummary(LmerSummary):
    """The summary of a `glmer` fit."""

    def _title_lines(self) -> list[str]:
        return _title_lines(cast(GlmerFit, self._fit))
