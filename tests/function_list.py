"""Writes docs/functions.md from the code."""

import inspect
import tomllib
from pathlib import Path

import pyanova
from pyanova import base, datasets, lme4, sas
from pyanova.arguments import methods_of
from pyanova.design.functions import FUNCTIONS
from pyanova.migrate import python_name
from pyanova.migrate.rules import RULES

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "functions.md"
R_NAMES = {
    package: names.split()
    for package, names in tomllib.loads((HERE / "r_names.toml").read_text("utf-8")).items()
}
WRAPPERS = [
    module
    for module in (getattr(pyanova, name) for name in pyanova.__all__)
    if inspect.ismodule(module) and module not in (datasets, lme4, sas)
]
OPENING = """# Functions

Search for a function by its name in R. Where Python's differs, R's stands first.
`help(f)` has more. This page is made from the code by `tests/function_list.py`."""


def arguments(function):
    def spelt(p):
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        default = getattr(p.default, "__name__", None) or repr(p.default)
        return stars + p.name + f"={default}" * (p.default is not p.empty)

    listed = inspect.signature(function).parameters.values()
    return ", ".join(spelt(p) for p in listed if not p.name.startswith("_"))


def entries(module, r_names):
    for r_name in sorted(r_names, key=str.casefold):
        if inspect.isfunction(function := getattr(module, name := python_name(r_name))):
            methods = methods_of(function)
            call = f"`{name}`" if methods else f"`{name}({arguments(function)})`"
            call = call if name == r_name else f"`{r_name}` is {call}"
            yield f"- {call}: {inspect.getdoc(function).splitlines()[0]}"
            for kind in sorted(methods, key=lambda kind: kind.__name__):
                takes = "Any other fit" if kind is object else kind.__name__
                yield f"  - {takes}: `({arguments(methods[kind])})`"


def names_in_r(module):
    """Return the names of a package's module as the translator knows them."""
    prefix = module.__name__.removeprefix("pyanova.") + "::"
    known = [key.removeprefix(prefix) for key in RULES if key.startswith(prefix)]
    by_python_name = {python_name(name): name for name in known}
    return [by_python_name.get(name, name) for name in module.__all__]


def sections():
    """Yield each heading, with a module and the names that are listed of it."""
    for package, names in R_NAMES.items():
        yield package, pyanova, names
    yield "lme4 without lmerTest", lme4, lme4.__all__
    for module in sorted(WRAPPERS, key=lambda module: module.__name__.casefold()):
        yield module.__name__.removeprefix("pyanova."), module, names_in_r(module)
    listed = {python_name(name) for names in R_NAMES.values() for name in names}
    yield "Not in R", pyanova, set(pyanova.__all__) - listed
    yield "SAS", sas, sas.__all__
    yield "Data sets", datasets, datasets.__all__
    yield "For translated scripts", base, base.__all__


def text():
    lines = [OPENING]
    for heading, module, names in sections():
        lines += ["", f"## {heading}", "", f"From `{module.__name__}`.", ""]
        lines += entries(module, names)
    names = sorted(name for name in [*FUNCTIONS, "C"] if name[0].isalpha())
    return "\n".join([*lines, "", "## In formulas", "", ", ".join(f"`{k}`" for k in names), ""])


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
