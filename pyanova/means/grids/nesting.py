"""Finding out which factors are nested in others."""

from __future__ import annotations

import itertools
from collections.abc import Container, Mapping, Sequence

import numpy as np

from pyanova.arguments import as_list
from pyanova.arrays import Floats, Mask
from pyanova.errors import ArgumentError
from pyanova.means.grids.grid import Nesting
from pyanova.means.grids.layout import Layout
from pyanova.syntax.deparse import quote_name
from pyanova.syntax.nodes import operands_of, variable_names
from pyanova.syntax.parser import parse_expression


def detect_nesting(
    occurring: Layout, terms: Sequence[Sequence[Sequence[str]]], variables: Container[str]
) -> Nesting:
    """Return the nesting that the data or the model imply, by the rule that emmeans follows.

    Each of the `terms` lists, for each of its `variables`, the predictors that it reads. A factor
    is nested in another if each of its levels occurs with only one level of the other, or if the
    terms say so. Nesting is passed on, and a factor that would then lie within itself is not.
    """
    names = [name for name in occurring.names if len(occurring.levels[name]) > 1]
    nesting: dict[str, list[str]] = {}  # in the order of discovery, as in emmeans
    for inner, outer in itertools.permutations(names, 2):
        if _determines(occurring, inner, outer) and inner not in nesting.get(outer, ()):
            nesting.setdefault(inner, []).append(outer)
    # emmeans does not see the structure of terms through a bare name in backticks.
    plain = [k for k in names if quote_name(k) == k or quote_name(k) not in variables]
    codings = _full_codings(terms)
    for name in plain:
        nesting.setdefault(name, []).extend(_holders(name, codings, plain))
    for name, own in nesting.items():
        inherited = [k for outer in own for k in nesting.get(outer, ())]
        nesting[name] = list(dict.fromkeys([*inherited, *own]))
    return {name: tuple(own) for name, own in nesting.items() if own and name not in own}


def _full_codings(terms: Sequence[Sequence[Sequence[str]]]) -> list[dict[str, bool]]:
    """Return, for each term, whether each predictor gets a column for every level there.

    It does if the rest of the term lies within no earlier one, as A does in ``A + A:B``.
    """
    sets = [set(map(tuple, term)) for term in terms]
    return [
        {
            name: len(own) > 1 and not any(own - {variable} <= other for other in sets[:place])
            for variable in own
            for name in variable
        }
        for place, own in enumerate(sets)
    ]


def _holders(name: str, codings: Sequence[Mapping[str, bool]], factors: Sequence[str]) -> list[str]:
    """Return the fully coded factors beside `name`, in those of its terms that have the fewest."""
    own = [term for term in codings if name in term]
    own = [term for term in own if not term[name]] or own
    beside = [[k for k in factors if k != name and term.get(k)] for term in own]
    return [k for some in beside if not any(set(o) < set(some) for o in beside) for k in some]


def _determines(occurring: Layout, inner: str, outer: str) -> bool:
    partner = np.empty(len(occurring.levels[inner]), dtype=np.intp)
    partner[occurring.codes[inner]] = occurring.codes[outer]
    return bool((partner[occurring.codes[inner]] == occurring.codes[outer]).all())


def parse_nesting(given: object, layout: Layout) -> Nesting:
    """Read a dict, or text such as ``"state %in% country, city %in% (state * country)"``."""
    if isinstance(given, Mapping):
        nesting = {name: tuple(as_list(outer)) for name, outer in given.items()}
    else:
        nesting = {}
        for spec in operands_of(parse_expression(f"c({', '.join(as_list(given))})"), "c"):
            inner, *outer = variable_names(spec) or [""]
            if "%in%" not in spec.span.text or not outer:
                raise ArgumentError('nesting must be a dict, or text such as "B %in% A".')
            nesting[inner] = tuple(outer)
    layout.known([*nesting, *itertools.chain(*nesting.values())])
    return nesting


def occurring_rows(layout: Layout, counts: Floats | None, nesting: Nesting) -> Mask:
    """Return the rows whose nested factors have levels that occur in their groups."""
    keep = np.ones(len(layout), dtype=bool)
    for name, outer in nesting.items():
        number, _ = layout.combinations([name, *outer])
        keep &= np.bincount(number, counts)[number] > 0
    return keep


def with_outer(names: Sequence[str], nesting: Nesting) -> list[str]:
    """Return `names`, followed by the factors in which they are nested."""
    found = list(names)
    for name in found:
        found += [outer for outer in nesting.get(name, ()) if outer not in found]
    return found


def outer_first(names: Sequence[str], nesting: Nesting) -> list[str]:
    """Return the factors in which `names` are nested, then the rest, as R orders ``by``."""
    holders = [outer for name in with_outer(names, nesting) for outer in nesting.get(name, ())]
    return list(dict.fromkeys([*holders, *names]))


def in_nested_order(names: Sequence[str], nesting: Nesting) -> list[str]:
    """Return the factors of some means as R orders them: nested ones, their holders, the rest."""
    needed = with_outer(list(dict.fromkeys(names)), nesting)
    # To average over a nested factor R first adds the holders, which then count as asked for.
    asked = needed if set(nesting) - set(needed) else names
    inner = [name for name in asked if name in nesting]
    return list(dict.fromkeys([*with_outer(inner, nesting), *needed]))
