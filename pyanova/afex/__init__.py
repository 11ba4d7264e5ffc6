"""Factorial experiments from long data, as in the R package afex.

>>> from pyanova import afex, datasets
>>> fit = afex.aov_ez("Plant", "uptake", datasets.load("CO2"), within="conc")
>>> fit.anova_table["num Df"].round(2).tolist()
[1.43]
"""

# These register their methods with the generics.
from pyanova.afex import means, methods  # noqa: F401
from pyanova.afex.aov import aov_4, aov_car, aov_ez
from pyanova.afex.mixed_models import lmer_alt, mixed
from pyanova.afex.mixed_results import AfexMixed
from pyanova.afex.nice_tables import nice
from pyanova.afex.results import AfexAov
from pyanova.afex.settings import afex_options, set_default_contrasts, set_sum_contrasts
from pyanova.afex.tables import NiceTable

__all__ = [
    "AfexAov",
    "AfexMixed",
    "NiceTable",
    "afex_options",
    "aov_4",
    "aov_car",
    "aov_ez",
    "lmer_alt",
    "mixed",
    "nice",
    "set_default_contrasts",
    "set_sum_contrasts",
]
