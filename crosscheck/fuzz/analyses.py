"""A model of a design, and a few questions about it."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Sequence

from crosscheck.cases.case import Case
from crosscheck.fuzz import questions
from crosscheck.fuzz.choices import Choices
from crosscheck.fuzz.designs import Design, factorials, repeated_measures

CODINGS = ("contr.treatment", "contr.sum", "contr.helmert", "contr.poly", "contr.SAS")
_OPERATORS = (" + ", " * ", " * ", " / ", ":")
_KINDS = (
    *("lm", "lm", "means", "means", "means", "means", "extreme"),
    *("aov", "samples", "strata", "responses", "gls"),
)
_QUESTIONS = {
    "lm": questions.OF_LM,
    "means": questions.OF_MEANS,
    "extreme": questions.ARBITRABLE,
    "aov": questions.OF_AOV,
    "samples": questions.OF_SAMPLES,
    "strata": questions.OF_STRATA,
    "responses": questions.OF_SEVERAL_RESPONSES,
    "gls": questions.OF_GLS,
}


def right_side(choose: Choices, design: Design) -> str:
    """Return the terms of a model of a design."""
    terms = [factor.term for factor in design.factors]
    right = terms[0]
    for term in terms[1:]:
        right += choose.one_of(_OPERATORS) + term
    if len(terms) > 2 and choose.sometimes(4):
        rest = " + ".join(terms[1:])
        right = choose.one_of([f"({terms[0]} + {rest})^2", f"{terms[0]} / ({rest})"])
    if "x" in design.data:
        slopes = [" + x", f" + x * {terms[0]}", " + x + I(x^2)", " + poly(x, 2)"]
        right += choose.one_of(slopes)
    return f"{right} - 1" if choose.sometimes(8) else right


def _model(choose: Choices, kind: str, design: Design) -> str:
    """Return the call that fits a kind of model to a design."""
    terms = [factor.term for factor in design.factors]
    if kind == "strata":
        within = " * ".join(terms[1:])
        errors = choose.one_of(["S", f"S / ({within})", f"S / {terms[1]}"])
        fixed = choose.one_of([" * ", " + "]).join(terms)
        return f"aov(y ~ {fixed}{' + x' if 'x' in design.data else ''} + Error({errors}), d)"
    right, weights = right_side(choose, design), ", weights = w" if "w" in design.data else ""
    if kind == "gls":
        groups = f"varIdent(form = ~ 1 | {design.factors[0].symbol})"
        return f"gls(y ~ {right}, d, weights = {groups}, na.action = na.omit)"
    if kind == "responses":
        return f"lm(cbind(y, y2, y3) ~ {right}, d)"
    response = "y"
    if kind == "means" and choose.sometimes(5):
        response = choose.one_of(["log(y)", "sqrt(y + 0.5)"])
    return f"{'aov' if kind == 'aov' else 'lm'}({response} ~ {right}, d{weights})"


def suits(question: str, design: Design, packages: Collection[str]) -> bool:
    """Return whether a design and an R have all that a question needs."""
    return (
        (len(design.factors) > 1 or not re.search(r"\{[gG]\}", question))
        and (len(design.factors) > 2 or "{h}" not in question)
        and ("x" in design.data or not re.search(r"\bx\b", question))
        and ("effectsize" in packages or "_squared" not in question)
    )


def asked(choose: Choices, possible: Sequence[str], design: Design) -> list[str]:
    """Return a few of some questions, about some of the design's factors."""
    choose.topic = "factors asked about"
    first, second, third, *_ = choose.some_of(design.factors, 3) * 3
    blanks = {"f": first.symbol, "g": second.symbol, "h": third.symbol}
    blanks |= {"F": first.term, "G": second.term}
    choose.topic = "questions"
    chosen = choose.some_of(possible, choose.one_of([1, 2, 3]))
    name = json.dumps(first.name, ensure_ascii=False)
    # As the name of an argument, a term such as factor(A) goes in quotes.
    key = json.dumps(first.term.strip("`"), ensure_ascii=False)
    return [own.replace("{F} =", f"{key} =").format(name=name, **blanks) for own in chosen]


def draw_case(choose: Choices, packages: Collection[str] = ()) -> Case:
    """Draw a design, a model and a few questions, for an R that has some optional `packages`."""
    kind = choose.one_of(_KINDS)
    design = (
        repeated_measures(choose) if kind == "strata" else factorials(choose, kind == "extreme")
    )
    choose.topic = "model"
    lines = [f'options(contrasts = c("{choose.one_of(CODINGS)}", "contr.poly"))']
    if kind != "samples":
        lines.append(f"fit <- {_model(choose, kind, design)}")
    possible = [own for own in _QUESTIONS[kind] if suits(own, design, packages)]
    lines += asked(choose, possible, design)
    return Case("fuzz", "\n".join(lines) + "\n", {"d": design.data}, errors="allowed")
