"""What else is lost when a statement cannot be translated.

If only a column could not be made, analyses that do not touch that column still go ahead.
"""

from __future__ import annotations

from pyanova.design.parts.whole_column import calls_in
from pyanova.migrate.assignments import sides_of
from pyanova.migrate.code import Untranslatable
from pyanova.migrate.scope import Scope
from pyanova.syntax.nodes import Node, Symbol, operands_of, walk, word_of

_READ_EVERY_COLUMN = frozenset(
    """na.omit complete.cases drop_na head tail print names colnames ncol dim length [ [[ select
    pivot_longer gather melt unique distinct write.csv apply lapply sapply across""".split()
)


def assigned_column(node: Node) -> tuple[str, str] | None:
    """Return the frame and the column of ``d$x <- value``."""
    parts = operands_of(sides[0], "$") if (sides := sides_of(node)) else []
    names = [part.name for part in parts if isinstance(part, Symbol)]
    return (names[0], names[1]) if len(names) == 2 else None


def brought_in(node: Node) -> list[str]:
    """Return the variables that ``data(x)`` or ``d %<>% f()`` would have defined."""
    parts = operands_of(node, "data") or operands_of(node, "%<>%")[:1]
    return [str(getattr(part, "name", getattr(part, "value", ""))) for part in parts]


def check_lost_columns(scope: Scope, node: Node) -> None:
    """Raise if a statement may read a column whose making was not translated."""
    if not scope.lost_columns:
        return
    read = sides[1] if (sides := sides_of(node)) and assigned_column(node) else node
    calls = list(calls_in(read))
    parts = [*walk(read), *(own.operands[1] for own in calls if own.name == "$")]
    words = set(filter(None, map(word_of, parts)))
    in_formulas = {name for word in words for name in word.replace("~", " ").split()}
    whole = isinstance(read, Symbol) or "." in words or _READ_EVERY_COLUMN & {c.name for c in calls}
    for column, (frame, line) in scope.lost_columns.items():
        if column in words or column in in_formulas or (whole and frame in words):
            raise Untranslatable(
                f"it needs {frame}${column}, from line {line}, which was not translated"
            )
