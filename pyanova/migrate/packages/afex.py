"""The functions of afex and ez."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace

from pyanova import afex, ez
from pyanova.display.anova_table import AnovaTable
from pyanova.display.results import Result
from pyanova.migrate.code import Code, Kind, Untranslatable, mapping
from pyanova.migrate.expressions import Translator
from pyanova.migrate.formulas import assigned_contrasts
from pyanova.migrate.packages.calls import by_api_rule, package_call
from pyanova.migrate.rules import RawDots, rule
from pyanova.models.glmer.model import GlmerModel
from pyanova.models.linear.model import LinearModel
from pyanova.models.mixed.model import LmerTestModel
from pyanova.syntax.deparse import deparse
from pyanova.syntax.matching import DOTS, match_arguments
from pyanova.syntax.nodes import Constant, Node, call, operands_of, variable_names, walk, word_of

_OF_ANOVA: dict[str, type | Kind] = {
    "afex_aov": afex.AfexAov,
    "nice": afex.NiceTable,
    "Anova": AnovaTable,
    "lm": LinearModel,
    "data": Kind.FRAME,
}
_COLUMNS_OF_EZ = "dv wid within within_full between between_covariates observed".split()

by_api_rule("afex::nice", afex.nice, afex.NiceTable)
by_api_rule(
    "afex::set_sum_contrasts afex::set_deviation_contrasts afex::set_effects_contrasts",
    afex.set_sum_contrasts,
    Kind.ACTION,
)
by_api_rule(
    "afex::set_default_contrasts afex::set_treatment_contrasts",
    afex.set_default_contrasts,
    Kind.ACTION,
)


def _matched(function: Callable[..., object], dots: RawDots) -> tuple[dict[str, Node], RawDots]:
    """Return the arguments by parameter, and those that fall to R's dots."""
    parameters = inspect.signature(function).parameters.values()
    names = [own.name for own in parameters if own.kind is own.POSITIONAL_OR_KEYWORD]
    given = [(key and key.replace(".", "_"), node) for key, node in dots]
    return match_arguments(function.__name__, [*names, DOTS, "print_formula"], given)


def _as_written(matched: Mapping[str, Node], dots: RawDots) -> RawDots:
    """Return matched arguments in the script's order, without names where the first had none."""
    keys = {id(node): key for key, node in matched.items()}
    leading = next((i for i, (k, node) in enumerate(dots) if k or id(node) not in keys), len(dots))
    leading = leading if leading == sum(key is None for key, _ in dots) else 0
    kept = [(keys[id(node)], node) for _, node in dots if id(node) in keys]
    return [(None if i < leading else key, node) for i, (key, node) in enumerate(kept)]


def _with_keyword(code: Code, name: str, value: str) -> Code:
    return replace(code, text=f"{code.text.removesuffix(')')}, {name}={value})")


def _returned(asked: Node | None, outcomes: Mapping[str, type | Kind]) -> type | Kind:
    """Return the class that ``return`` asks for. The first of `outcomes` is the default."""
    word = "" if asked is None else asked.value if isinstance(asked, Constant) else None
    found = (own for key, own in outcomes.items() if isinstance(word, str) and key.startswith(word))
    return next(found, Result)


@rule("afex::aov_car afex::aov_4 afex::aov_ez", "...", raw=True)
def _aov(t: Translator, called: str, dots: RawDots) -> Code:
    function = getattr(afex, called)
    matched, extra = _matched(function, dots)
    outcome = _returned(matched.get("return_"), _OF_ANOVA)
    aggregate = matched.pop("fun_aggregate", None)
    if aggregate is None or deparse(aggregate) == "NULL":
        return package_call(t, function, [*_as_written(matched, dots), *extra], outcome)
    code = package_call(t, function, _as_written(matched, dots), outcome)
    if word_of(aggregate) == "mean" and not extra and "mean" not in t.scope.functions:
        translated = Code("np.mean")
    else:  # R's own spellings of the names, which the rule of that function knows
        translated = t.function(aggregate, [k for k in dots if any(k[1] is v for _, v in extra)])
    return _with_keyword(code, "fun_aggregate", translated.text)


@rule("afex::mixed", "...", raw=True)
def _mixed(t: Translator, dots: RawDots) -> Code:
    matched, _ = _matched(afex.mixed, dots)
    outcomes = {"mixed": afex.AfexMixed, "merMod": _fit_of(dots), "data": Kind.FRAME}
    code = package_call(t, afex.mixed, dots, _returned(matched.get("return_"), outcomes))
    return _with_own_contrasts(t, code, matched, 'afex.afex_options("check_contrasts")')


@rule("afex::lmer_alt", "...", raw=True)
def _lmer_alt(t: Translator, dots: RawDots) -> Code:
    code = package_call(t, afex.lmer_alt, dots, _fit_of(dots))
    return _with_own_contrasts(t, code, _matched(afex.lmer_alt, dots)[0], "False")


def _with_own_contrasts(t: Translator, code: Code, given: Mapping[str, Node], usual: str) -> Code:
    """Pass on what ``contrasts(x) <-`` has set, which holds unless afex checks the contrasts."""
    is_checked = t(given["check_contrasts"]).text if "check_contrasts" in given else usual
    formula = t(given["formula"]).source if "formula" in given else None
    if is_checked == "True" or formula is None or "data" not in given:
        return code
    if not (assigned := assigned_contrasts([formula], t(given["data"]))):
        return code
    codings = mapping(assigned).text
    if is_checked != "False":
        codings = f"None if {is_checked} else {codings}"
    else:
        effects = (own for part in walk(formula) for own in operands_of(part, "|", "||")[:1])
        if any(name in assigned for own in effects for name in variable_names(own)):
            raise Untranslatable("a random term is to use contrasts that were set on a factor")
    return _with_keyword(code, "contrasts", codings)


def _fit_of(dots: RawDots) -> type | Kind:
    return GlmerModel if any(key == "family" for key, _ in dots) else LmerTestModel


@rule("afex::afex_options", "...", raw=True)
def _options(t: Translator, dots: RawDots) -> Code:
    is_query = all(key is None and isinstance(node, Constant) for key, node in dots)
    return package_call(t, afex.afex_options, dots, Kind.UNKNOWN if is_query else Kind.ACTION)


def _quoted_columns(node: Node) -> Node:
    """Return ``a`` or ``.(a, b)`` as strings."""
    if deparse(node) == "NULL":
        return node
    names = [word_of(own) for own in operands_of(node, ".", "c", "list") or [node]]
    if None in names:
        raise Untranslatable(f"ezANOVA() is given {deparse(node)} for the name of a column")
    return Constant(names[0]) if len(names) == 1 else call("c", *map(Constant, names))


@rule("ez::ezANOVA", "...", raw=True)
def _ez_anova(t: Translator, dots: RawDots) -> Code:
    matched, extra = _matched(ez.ezANOVA, dots)
    for name in ("within_covariates", "diff"):
        if name in matched and deparse(matched[name]) != "NULL":
            raise Untranslatable(f"ezANOVA() with {name} has no translation")
    columns = [matched[name] for name in _COLUMNS_OF_EZ if name in matched]
    written = [*_as_written(matched, dots), *extra]
    quoted = [(key, _quoted_columns(node) if node in columns else node) for key, node in written]
    return package_call(t, ez.ezANOVA, quoted, ez.EzAnova)
