"""Rules for the functions of R's packages, a module for each. Importing them fills the table."""

from pyanova.migrate.packages import (  # noqa: F401
    afex,
    agricolae,
    broom,
    descriptives,
    performance,
    plyr,
    rstatix,
)
