"""The functions of broom and broom.mixed."""

from pyanova import broom
from pyanova.migrate.code import Kind
from pyanova.migrate.packages.calls import by_api_rule

# These packages export the same three generics.
_PACKAGES = ("broom", "broom.mixed", "generics")

for _function in (broom.tidy, broom.glance, broom.augment):
    by_api_rule(" ".join(f"{k}::{_function.__name__}" for k in _PACKAGES), _function, Kind.FRAME)
