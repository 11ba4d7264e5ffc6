"""Taking an assignment out of a call, as in ``summary(fit <- aov(...))``."""

from __future__ import annotations

from pyanova.migrate.assignments import sides_of
from pyanova.migrate.code import Untranslatable
from pyanova.migrate.signatures import api_function
from pyanova.syntax.nodes import Call, Node, Symbol, variable_names

# Other functions may evaluate an argument elsewhere, or not at all.
_EAGER = frozenset("( $ [ [[ + - * / ^ c list print cat paste round signif head str".split())


def hoisted(node: Node) -> tuple[list[Node], Node]:
    """Return the assignments among the arguments of a call, and the call with their targets."""
    assignments: list[Node] = []
    read: set[str] = set()

    def rewritten(part: Node) -> Node:
        if (sides := sides_of(part)) and isinstance(target := sides[0], Symbol):
            if target.name in read:
                raise Untranslatable(f"{target.name} is both read and assigned within one call")
            assignments.append(part)
            return target
        if isinstance(part, Call) and (part.name in _EAGER or _is_eager_api(part.name or "")):
            return part.mapped(rewritten)
        read.update(variable_names(part))
        return part

    result = rewritten(node)
    return assignments, result if assignments else node


def _is_eager_api(name: str) -> bool:
    return name != "subset" and api_function(name) is not None
