"""Comparisons of treatments and the tables of field designs, as in the R package agricolae."""

from pyanova.agricolae import plots as _plots  # noqa: F401  (it registers a method)
from pyanova.agricolae.designs import sp_plot, ssp_plot, strip_plot
from pyanova.agricolae.multiple_ranges import REGW_test, SNK_test, duncan_test
from pyanova.agricolae.ranks import kruskal
from pyanova.agricolae.results import DesignAnalysis, TreatmentComparison
from pyanova.agricolae.single_step import HSD_test, LSD_test, scheffe_test
from pyanova.agricolae.trials import cv_model

__all__ = [
    "DesignAnalysis",
    "HSD_test",
    "LSD_test",
    "REGW_test",
    "SNK_test",
    "TreatmentComparison",
    "cv_model",
    "duncan_test",
    "kruskal",
    "scheffe_test",
    "sp_plot",
    "ssp_plot",
    "strip_plot",
]
