"""R's d, p and q functions, whose value has the shape of their arguments."""

from __future__ import annotations

from dataclasses import replace

from pyanova.distributions import continuous, discrete
from pyanova.migrate.api import api_call
from pyanova.migrate.code import Code, Kind
from pyanova.migrate.expressions import Translator
from pyanova.migrate.operators import kind_of
from pyanova.migrate.rules import RawDots, rule

_FUNCTIONS = continuous.FUNCTIONS | discrete.FUNCTIONS


@rule(" ".join(_FUNCTIONS), "...", raw=True)
def _distribution(t: Translator, called: str, dots: RawDots) -> Code:
    code, given = api_call(t, called, _FUNCTIONS[called], dots), [t(node) for _, node in dots]
    kind = kind_of(*given)
    rows = given[0].rows or (object() if given[0].kind is Kind.NAMED else None)
    return replace(code, kind=kind, result=None, rows=None if kind is Kind.NUMBER else rows)
