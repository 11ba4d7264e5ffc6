"""Results as tidy frames, as in the R packages broom and broom.mixed."""

# Importing these registers their methods with the generics.
from pyanova.broom import (  # noqa: F401
    comparisons,
    fits,
    mixed,
    mixed_rows,
    observations,
    tables,
    tests,
)
from pyanova.broom.generics import augment, glance, tidy

__all__ = ["augment", "glance", "tidy"]
