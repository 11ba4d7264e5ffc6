"""Base graphics that pyanova can draw. R's styling is left out, and named in a comment."""

from __future__ import annotations

import pyanova
from pyanova.arguments import methods_of
from pyanova.migrate.api import api_call
from pyanova.migrate.code import Kind, Untranslatable, python_name
from pyanova.migrate.expressions import Translator
from pyanova.migrate.rules import statement_rule
from pyanova.syntax.nodes import Argument, Call, Node, operands_of

_STYLING = frozenset(
    """col pch lty lwd las cex font bty frame frame.plot border fixed xpd leg.bty leg.bg xaxt yaxt
    axes sub ask colors pt.bg bg horiz grid""".split()
)
_UNDERSTOOD = frozenset(
    """x y formula data subset breaks by fun legend xlim ylim x.factor trace.factor response
    trace.label""".split()
)
_LABELS = ("main", "xlab", "ylab")


def _count_in(settings: Node | None) -> Node | None:
    """Return the n of ``list(n = 3)``, and anything else as it is."""
    is_count = isinstance(settings, Call) and [key for key, _ in settings.arguments] == ["n"]
    return (
        operands_of(settings, "list")[0] if is_count and operands_of(settings, "list") else settings
    )


@statement_rule("plot boxplot hist qqnorm qqline interaction.plot emmip qqPlot")
def _plot(t: Translator, node: Call) -> list[str]:
    name = node.name or ""
    first = t(node.operands[0]) if node.operands else None
    if first is None or (name != "emmip" and first.kind in (Kind.FRAME, Kind.MATRIX, Kind.LIST)):
        raise Untranslatable(f"{name}() of this value has no translation")
    if name == "plot" and not issubclass(first.result or object, tuple(methods_of(pyanova.plot))):
        raise Untranslatable("plot() of this value has no translation")

    def is_styling(argument: Argument) -> bool:
        key = argument.name or ""
        if key in _LABELS:
            return bool(operands_of(argument.value, "expression", "bquote"))
        return (
            key in _STYLING
            or key.startswith(("cex.", "col.", "font."))
            or (key, name) == ("type", "interaction.plot")
        )

    kept = [argument for argument in node.arguments if not is_styling(argument)]
    if name == "boxplot" and first.kind is not Kind.FORMULA and sum(not k for k, _ in kept) > 1:
        raise Untranslatable("boxplot() of several vectors has no translation")
    if name in ("boxplot", "hist", "qqnorm", "qqline", "interaction.plot"):
        for key, _ in kept:
            if key not in (None, *_UNDERSTOOD, *_LABELS):
                raise Untranslatable(f"{name}() with {key} has no translation")
    if name == "qqPlot" and (first.kind is Kind.FORMULA or any(k == "groups" for k, _ in kept)):
        raise Untranslatable("qqPlot() of groups has no translation")
    kept = [Argument(key, _count_in(value) if key == "id" else value) for key, value in kept]
    code = api_call(t, name, getattr(pyanova, python_name(name)), kept)
    names_points = name == "qqPlot" and "id=False" not in code.text
    if name == "emmip" and "plotit=False" in code.text:
        return [f"print({code})"]
    line = f"print({code})" if names_points else code.text  # R shows the points that it names
    t.scope.draws = True
    dropped = ", ".join(argument.name or "" for argument in filter(is_styling, node.arguments))
    return [f"# R's styling is left out: {dropped}", line] if dropped else [line]
