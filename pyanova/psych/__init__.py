"""R's package psych: descriptive statistics of each variable, in all or by group."""

from pyanova.psych.groups import describeBy
from pyanova.psych.variables import describe

__all__ = ["describe", "describeBy"]
