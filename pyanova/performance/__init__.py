"""R squared and intraclass correlations, as in the R package performance."""

from pyanova.performance.explained import r2, r2_nakagawa
from pyanova.performance.intraclass import icc
from pyanova.performance.results import IndexByGroup, IntraclassCorrelation, RSquared

__all__ = ["IndexByGroup", "IntraclassCorrelation", "RSquared", "icc", "r2", "r2_nakagawa"]
