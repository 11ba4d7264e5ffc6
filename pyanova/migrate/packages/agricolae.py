"""The calls of agricolae.

R heads its tables with the code of each vector, such as ``d$y``, and scripts go on to use those
headings. Python takes them from the names of Series, so the translation sets these.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from pyanova import agricolae
from pyanova.agricolae import DesignAnalysis, TreatmentComparison
from pyanova.arguments import parameter_names
from pyanova.migrate.code import Code, Kind, Untranslatable, call_text, literal, python_name
from pyanova.migrate.expressions import Translator
from pyanova.migrate.indexing import is_label
from pyanova.migrate.outcomes import described
from pyanova.migrate.packages.calls import by_api_rule
from pyanova.migrate.rules import RawDots, rule
from pyanova.syntax.deparse import deparse, deparse_bare
from pyanova.syntax.matching import match_arguments
from pyanova.syntax.nodes import Node, Symbol, variable_names

_COMPARISONS = "LSD.test HSD.test duncan.test SNK.test scheffe.test REGW.test kruskal"
_DESIGNS = "sp.plot ssp.plot strip.plot"


def _in_step(codes: Sequence[Code]) -> bool:
    return all(k.kind is Kind.VECTOR and k.rows and k.rows is codes[0].rows for k in codes)


def _named_vectors(nodes: Mapping[str, Node], codes: Mapping[str, Code]) -> dict[str, str]:
    """Return each vector under R's name for it, and so that all pair by position."""
    in_step, vectors = _in_step([codes[key] for key in nodes]), {}
    for key, node in nodes.items():
        code, name = codes[key], literal(deparse_bare(node))
        if code.kind is Kind.FRAME:  # as in d[3]
            code = Code(f"{code.atom}.squeeze(axis=1)")
        if not in_step:
            plain = code if code.kind is Kind.LITERALS else call_text("unlabelled", code)
            vectors[key] = call_text("pd.Series", plain, name=name)
        elif isinstance(node, Symbol) and code.text.endswith(f"[{name}]"):
            vectors[key] = code.text  # a column, which has that name already
        else:
            vectors[key] = f"{code.atom}.rename({name})"
    return vectors


def _vectors_among(function: Callable[..., object], codes: Mapping[str, Code]) -> Sequence[str]:
    """Return the arguments that have a value for each row. With a fit there are none."""
    parameters = parameter_names(function)
    if "trt" not in parameters:
        return parameters
    y, trt = codes["y"], codes["trt"]
    lacks_error = "DFerror" in parameters and "DFerror" not in codes
    is_fit = y.kind is Kind.RESULT or (y.kind is Kind.UNKNOWN and is_label(trt))
    return () if lacks_error or is_fit else ("y", "trt")


def _call(t: Translator, name: str, dots: RawDots, outcome: type) -> Code:
    function = getattr(agricolae, python_name(name))
    parameters = parameter_names(function)
    given = [(key and python_name(key), node) for key, node in dots]
    nodes, _ = match_arguments(name, parameters, given)
    if lacking := [key for key in parameters[:2] if key not in nodes]:
        raise Untranslatable(f"{name}() lacks its argument {lacking[0]}")
    codes = {key: t(nodes[key]) for key in parameters if key in nodes}
    texts = {key: code.text for key, code in codes.items()}
    vectors = {key: nodes[key] for key in _vectors_among(function, codes) if key in nodes}
    texts |= _named_vectors(vectors, codes)
    if "console" in nodes and "main" not in nodes and not vectors:
        # Python can work out R's title only from a fit's variable and names that are written out.
        fit, trt = deparse(nodes["y"]), nodes["trt"]
        if fit != texts["y"] or variable_names(trt):
            texts["main"] = literal(f"{fit} ~ {deparse(trt)}").text

    leading = []
    for key in parameters[: sum(key is None for key, _ in dots) or 1]:
        if key not in texts:
            break
        leading.append(texts.pop(key))
    text = call_text(f"agricolae.{function.__name__}", *leading, **texts)
    return replace(described(outcome), text=text, is_invisible=True)


def _register(names: str, outcome: type) -> None:
    @rule(" ".join(f"agricolae::{name}" for name in names.split()), "...", raw=True)
    def translated(t: Translator, called: str, dots: RawDots) -> Code:
        return _call(t, called, dots, outcome)


_register(_COMPARISONS, TreatmentComparison)
_register(_DESIGNS, DesignAnalysis)
by_api_rule("agricolae::cv.model", agricolae.cv_model, Kind.NUMBER)
