"""Rules for the functions of R's packages, a module for each. Importing them fills the table."""

from pyanova.migrate.packages import plyr  # noqa: F401
