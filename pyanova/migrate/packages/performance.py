"""The functions of performance."""

from __future__ import annotations

from collections.abc import Callable

from pyanova import performance
from pyanova.display.results import Table
from pyanova.migrate.code import Code
from pyanova.migrate.expressions import Translator
from pyanova.migrate.packages.calls import package_call
from pyanova.migrate.rules import RawDots, rule
from pyanova.syntax.deparse import deparse


def _register(function: Callable[..., object], usual: type) -> None:
    @rule(f"performance::{function.__name__}", "...", raw=True)
    def translated(t: Translator, dots: RawDots) -> Code:
        asked = (deparse(value) for key, value in dots if key and "by_group".startswith(key))
        is_by_group = next(asked, "FALSE") not in ("FALSE", "F")
        return package_call(t, function, dots, Table if is_by_group else usual)


_register(performance.r2, performance.RSquared)
_register(performance.r2_nakagawa, performance.RSquared)
_register(performance.icc, performance.IntraclassCorrelation)
