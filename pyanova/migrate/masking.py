"""Which package a name means. As in R, the one that was attached last masks the others."""

from __future__ import annotations

from collections.abc import Iterator

from pyanova.migrate.code import Untranslatable
from pyanova.migrate.rules import RULES
from pyanova.migrate.scope import Scope
from pyanova.migrate.signatures import api_function
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Call, Constant, Node, operands_of, walk, word_of

_LOADERS = ("library", "require", "p_load", "shelf")
_BRINGS = {
    "afex": ("lme4",),
    "lmerTest": ("lme4",),
    "Rmisc": ("plyr",),
    "rms": ("Hmisc",),
    "tidyverse": ("dplyr",),
    "tidymodels": ("broom", "dplyr", "infer"),
    "easystats": ("effectsize", "performance"),
}
# Names that another package has too: those that we translate unqualified, and those that we lack.
_USUAL = {
    "dplyr": "summarise summarize mutate count rename",
    "ggpubr": "mutate",
    "rstatix": "mutate",
    "effectsize": "eta_squared cohens_d cohens_f",
}
_LACKING = {
    "coin": "wilcox_test kruskal_test friedman_test",
    "dlookr": "describe",
    "Hmisc": "describe summarize",
    "infer": "t_test",
    "irr": "icc",
    "plyr": "count rename",
    "prettyR": "describe",
    "questionr": "describe",
    "rstatix": "eta_squared",
    "sjstats": "r2 icc cohens_f",
}


def _named_packages(node: Node, *, in_any_string: bool) -> Iterator[str]:
    if isinstance(node, Constant) and in_any_string and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, Call) and node.name in _LOADERS:
        for key, value in node.given:
            if key in (None, "package") and (word := word_of(value)):
                yield word
            else:
                yield from _named_packages(value, in_any_string=True)
    elif isinstance(node, Call) and not (node.name or "").startswith(("install", "citation")):
        for operand in node.operands:
            yield from _named_packages(operand, in_any_string=in_any_string)


def note_packages(scope: Scope, node: Node, source: str) -> None:
    """Attach or detach the packages that a statement of some `source` names."""
    # Such a script keeps its packages in a vector, and attaches them in a loop.
    by_variable = "character.only" in source or "char =" in source or "char=" in source
    for named in _named_packages(node, in_any_string=by_variable):
        for package in (*_BRINGS.get(named, ()), named):
            if package not in scope.packages:
                scope.packages.append(package)
    for part in walk(node):
        for detached in operands_of(part, "detach")[:1]:
            package = deparse(detached).strip('"').removeprefix("package:")
            scope.packages = [own for own in scope.packages if own != package]


def qualified_name(scope: Scope, node: Call) -> str:
    """Return "package::name" where a package's own rule applies, and otherwise the bare name."""
    name, sides = node.name or "", operands_of(node.function, "::", ":::")
    for package in [deparse(sides[0])] if sides else reversed(scope.packages):
        if f"{package}::{name}" in RULES:
            return f"{package}::{name}"
        if name in _USUAL.get(package, "").split():
            return name
        if name in _LACKING.get(package, "").split():
            raise Untranslatable(f"{package}'s {name}() has no translation")
    # Python spells t.test as other packages spell their own t_test.
    is_lookalike = name.endswith("_test")
    if not is_lookalike and (name in RULES or api_function(name)):
        return name
    # The package may be attached by a file that the script sources.
    owners = (key for key in RULES if key.endswith(f"::{name}"))
    if not sides and (owner := next(owners, None)):
        return owner
    if is_lookalike:
        raise Untranslatable(f"{name}() has no translation")
    return name
