"""Translating R code into Python by the API rule. `crosscheck` uses the names in ``__all__``."""

# Importing these fills the table of rules.
from pyanova.migrate import (  # noqa: F401
    distributions,
    dplyr,
    elements,
    groups,
    inspection,
    packages,
    plots,
    reading,
    summaries,
)
from pyanova.migrate.code import python_name
from pyanova.migrate.sources import find_file, r_code, read_script
from pyanova.migrate.steps import Translation, translate_steps

__all__ = ["Translation", "find_file", "python_name", "r_code", "read_script", "translate_steps"]
