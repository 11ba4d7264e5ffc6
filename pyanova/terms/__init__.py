"""Coefficients, and tests of terms and of linear hypotheses, for any fit."""

# These register their methods with the generics.
from pyanova.terms import coefficients, linear_hypothesis, wald
