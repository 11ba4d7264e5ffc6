"""The ANOVA of the R package ez."""

from pyanova.ez.anova import ezANOVA
from pyanova.ez.results import EzAnova

__all__ = ["EzAnova", "ezANOVA"]
