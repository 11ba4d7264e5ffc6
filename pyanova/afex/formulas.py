"""Reading the design of an ANOVA from a formula, and writing it as one."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pyanova.arguments import as_list
from pyanova.design.formula import Formula, parse_formula, sum_of
from pyanova.design.terms import Terms, expand
from pyanova.errors import ArgumentError, FormulaError, quoted
from pyanova.models.mixed.bars import split_formula
from pyanova.models.strata.fit import error_term
from pyanova.syntax.deparse import quote_name
from pyanova.syntax.nodes import Call, Node, Symbol, call, operands_of, variable_names


class Roles(NamedTuple):
    """What each variable is to an ANOVA. `between` is the right side of a formula."""

    response: Node
    id: str
    between: Node
    within: tuple[str, ...]

    @property
    def response_name(self) -> str:
        """The response as afex calls it: "log.y" stands for log(y)."""
        name = variable_names(self.response)[0]
        return f"{self.response.name}.{name}" if isinstance(self.response, Call) else name


def column_names(argument: str, given: object) -> list[str]:
    """Return the names that an argument gives."""
    names = as_list(given)
    if not all(isinstance(name, str) and name for name in names):
        raise ArgumentError(f"{argument} must give the names of columns, as strings.")
    return list(dict.fromkeys(names))


def column_name(argument: str, given: object) -> str:
    """Return the one name that an argument gives."""
    if len(names := column_names(argument, given)) != 1:
        raise ArgumentError(f"{argument} must be one name, and has {len(names)}.")
    return names[0]


def crossing(names: Iterable[str]) -> str:
    """Return the part of a formula that crosses some columns."""
    return " * ".join(map(quote_name, names))


def error_of(id: str, within: Sequence[str]) -> str:
    """Return the ``Error()`` term of subjects who are measured on the `within` factors."""
    return f"Error({quote_name(id)}/({crossing(within)}))" if within else f"Error({quote_name(id)})"


def term_nodes(terms: Terms) -> list[Node]:
    """Return each term as a syntax tree."""
    return [
        functools.reduce(lambda a, b: call(":", a, b), (terms.variables[k] for k in term))
        for term in terms.terms
    ]


def roles_of(formula: str) -> Roles:
    """Read ``y ~ between + Error(id / within)``, in which `within` may stand outside too."""
    terms = expand(parse_formula(formula))
    response, label = terms.formula.left, error_term(terms)
    if response is None or not variable_names(response):
        raise FormulaError(f"The formula {formula} has no response. Put one left of the tilde.")
    if label is None or not variable_names(terms.variables[label]):
        raise FormulaError("The formula needs a term such as Error(id) or Error(id / time).")
    if terms.offsets:
        raise FormulaError("An offset cannot be used here. Subtract it from the response.")
    id, *within = variable_names(terms.variables[label])
    outside = [node for node in term_nodes(terms) if not operands_of(node, "Error")]
    between = sum_of([node for node in outside if not {*variable_names(node)} & {*within}])
    named = variable_names(sum_of(outside))
    if lost := [name for name in named if name not in (*within, *variable_names(between))]:
        raise FormulaError(
            f"{quoted(lost)} occurs only with within-subject factors. Give it a term of its own: "
            "it is crossed with those in any case."
        )
    if not named and not within:
        raise FormulaError("The formula has neither between-subject nor within-subject factors.")
    return Roles(response, id, between, tuple(within))


def with_error_term(formula: str) -> str:
    """Turn ``y ~ between + (within | id)`` into the formula of `aov_car`."""
    fixed, bars = split_formula(parse_formula(formula), None)
    if len(bars) != 1 or not isinstance(subject := bars[0].grouping, Symbol):
        raise FormulaError(
            "aov_4() needs one random term, such as (1 | id) or (time | id). For more, use mixed()."
        )
    right = sum_of([*term_nodes(fixed), *(fixed.variables[label] for label in fixed.offsets)])
    error = error_of(subject.name, variable_names(bars[0].effects))
    return f"{Formula(fixed.formula.left, right)} + {error}"
