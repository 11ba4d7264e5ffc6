"""R's spelling of what people who come from patsy and formulaic write in a formula."""

from __future__ import annotations

from collections.abc import Container

from pyanova.design.functions import FUNCTIONS
from pyanova.errors import FormulaError, UnsupportedError
from pyanova.syntax.deparse import deparse, deparse_bare, quote_name
from pyanova.syntax.nodes import Call, Constant, Symbol

_MODULES = ("np.", "numpy.", "math.", "pd.", "scipy.special.")
_NAMES = {"True": "TRUE", "False": "FALSE", "None": "NULL", "np.pi": "pi", "np.e": "exp(1)"}
_RENAMED = {
    **{f"arc{name}": f"a{name}" for name in "sin cos tan sinh cosh tanh".split()},
    "absolute": "abs",
    "ceil": "ceiling",
    "where": "ifelse",
    "minimum": "pmin",
    "maximum": "pmax",
    "std": "sd",
    "expit": "plogis",
    "standardize": "scale",
    "Categorical": "factor",
}
_TEMPLATES = {
    "center": "scale({0}, scale = FALSE)",
    "square": "I({0}^2)",
    "power": "I({0}^{1})",
    "reciprocal": "I(1/{0})",
    "cbrt": "I({0}^(1/3))",
}
_CODINGS = ("Sum", "Treatment", "Helmert", "Poly")


def _refusal(written: str, spelling: str) -> FormulaError:
    return FormulaError(f"Formulas are R's, not patsy's. For {written}, write {spelling}.")


def refuse_patsy_name(name: str) -> None:
    """Raise if a name that the data lacks is one of Python's constants."""
    if name in _NAMES:
        raise _refusal(name, _NAMES[name])


def refuse_patsy_call(node: Call) -> None:
    """Raise if a function that formulas lack is known under Python's name."""
    name, operands = node.name or "", [deparse(operand) for operand in node.operands]
    if name == "Q" and len(operands) == 1 and isinstance(quoted := node.operands[0], Constant):
        raise _refusal(deparse(node), f"{quote_name(str(quoted.value))}, in backticks if need be")
    if name in ("bs", "ns", "cr", "cc"):
        raise UnsupportedError(f"Formulas have no splines. Give {name}()'s columns as a matrix.")
    for module in _MODULES:
        name = name.removeprefix(module)
    if name in _TEMPLATES and len(operands) == _TEMPLATES[name].count("{"):
        raise _refusal(deparse(node), _TEMPLATES[name].format(*operands))
    if (name := _RENAMED.get(name, name)) in FUNCTIONS:
        raise _refusal(deparse(node), deparse(Call(Symbol(name), node.arguments)))


def refuse_patsy_coding(node: Call, columns: Container[str]) -> None:
    """Raise if a call of ``C`` has patsy's name for a coding, or its argument ``levels``."""
    factor = deparse(node.operands[0]) if node.operands else "x"
    if any(key == "levels" for key, _ in node.arguments):
        raise _refusal(deparse(node), f"factor({factor}, levels = c(...))")
    for coding in node.operands[1:2]:
        name = (coding.name or "") if isinstance(coding, Call) else deparse_bare(coding)
        name = name.rpartition(".")[2]
        if name == "Treatment" and isinstance(coding, Call) and coding.operands:
            reference = coding.operands[0]
            is_label = isinstance(reference, Constant) and isinstance(reference.value, str)
            level = deparse(reference) if is_label else '"the level"'
            raise _refusal(deparse(node), f"relevel(factor({factor}), ref = {level})")
        if name == "Diff" and name not in columns:
            raise _refusal(
                deparse(node), f"{factor}, and give its coding as a matrix in contrasts="
            )
        if name in _CODINGS and name not in columns:
            raise _refusal(deparse(node), f"C({factor}, contr.{name.lower()})")
