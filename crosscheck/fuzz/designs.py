"""Hypothesis strategies for designs and the analyses of them. Simpler choices come first."""

from __future__ import annotations

import itertools
import math
import re
from typing import Any

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from crosscheck.cases.case import Case
from pyanova.syntax.deparse import quote_name

_NAMES = (("A", "dry mass"), ("B", "Sepal.Width"), ("G", "größe"), ("H", "class"), ("K", "2nd"))
_LABELS: tuple[tuple[Any, ...], ...] = (
    ("a", "b", "c", "d"),
    ("beta", "Alpha", "alpha2", "Gamma"),
    ("10", "9", "100", "1"),
    ("None", "x y", "a-b", "é"),
    ("<5", "it's", "α", "_z"),
)
_CODINGS = ("contr.treatment", "contr.sum", "contr.helmert", "contr.poly", "contr.SAS")
_EXTREMES = ((1e-8, 0.0), (1e9, 0.0), (1.0, 1e4), (1e-2, 1e3))  # a scale and a centre
_MAX_CELLS = 48

# {f} and {g} are factors. The arbiter can settle the first few, so only those meet extreme data.
ARBITRABLE = ("anova(fit)", "coef(summary(fit))", "Anova(fit)", "Anova(fit, type = 3)")
_CALLS = (
    *ARBITRABLE,
    "emmeans(fit, ~ {f})",
    "pairs(emmeans(fit, ~ {f}))",
    "summary(fit)",
    "confint(fit)",
    "vcov(fit)",
    "residuals(fit)",
    "model.matrix(fit)",
    'drop1(fit, test = "F")',
    "c(AIC(fit), BIC(fit), sigma(fit))",
    "hatvalues(fit)",
    "emmeans(fit, ~ {f} | {g})",
    'emmeans(fit, ~ {f}, weights = "proportional")',
    'emmeans(fit, ~ {f}, weights = "cells")',
    'contrast(emmeans(fit, ~ {f}), "eff")',
    'contrast(emmeans(fit, ~ {f}), "consec", adjust = "holm")',
    'confint(contrast(emmeans(fit, ~ {f} | {g}), "trt.vs.ctrl", adjust = "bonferroni"))',
    'test(emmeans(fit, ~ {f}), null = 1, side = ">")',
    'contrast(emmeans(fit, ~ {f} * {g}), interaction = "consec", adjust = "none")',
    "joint_tests(fit)",
)


def _sometimes(draw: st.DrawFn, one_in: int) -> bool:
    return draw(st.integers(1, one_in)) == one_in


def _factor(draw: st.DrawFn, codes: Any, size: int) -> Any:
    labels = list(draw(st.sampled_from(_LABELS))[:size])
    kind = draw(st.sampled_from(["text", "factor", "ordered", "unused"]))
    if kind == "text":
        return np.array(labels, dtype=object)[codes]
    return pd.Categorical.from_codes(
        codes, pd.Index(labels + ["spare"] * (kind == "unused")), kind == "ordered"
    )


def _numbers(draw: st.DrawFn, values: Any, extreme: bool) -> Any:
    scale, centre = draw(st.sampled_from(_EXTREMES)) if extreme else (1.0, 0.0)
    return values * scale + centre


def _formula(draw: st.DrawFn, factors: list[str], covariate: bool) -> str:
    right = factors[0]
    for name in factors[1:]:
        right += draw(st.sampled_from([" + ", " * ", " * ", " / ", ":"])) + name
    if len(factors) > 2 and _sometimes(draw, 5):
        right = f"({' + '.join(factors)})^2"
    if covariate:
        right += draw(
            st.sampled_from([" + x", f" + x * {factors[0]}", " + x + I(x^2)", " + poly(x, 2)"])
        )
    return f"y ~ {right}" + " - 1" * _sometimes(draw, 8)


@st.composite
def cases(draw: st.DrawFn) -> Case:
    """Draw a design and a few calls on it."""
    sizes = draw(st.lists(st.integers(2, 4), min_size=1, max_size=5))
    while math.prod(sizes) > _MAX_CELLS:
        sizes[sizes.index(max(sizes))] -= 1
    names = [pair[_sometimes(draw, 5)] for pair in _NAMES[: len(sizes)]]
    # The numbers matter less than the structure, so they come from a seed rather than one by one.
    random = np.random.default_rng(draw(st.integers(0, 2**20)))
    least, most = draw(st.sampled_from([(2, 2), (1, 3), (2, 6), (0, 3), (1, 1), (0, 5)]))
    cells = np.array(list(itertools.product(*map(range, sizes))))
    counts = random.integers(least, most + 1, len(cells))
    counts[[0, -1]] = np.maximum(counts[[0, -1]], 1)
    codes = random.permutation(np.repeat(cells, counts, axis=0))
    rows, extreme, covariate = len(codes), _sometimes(draw, 6), _sometimes(draw, 3)

    data = pd.DataFrame(
        {k: _factor(draw, own, n) for k, own, n in zip(names, codes.T, sizes, strict=True)}
    )
    signal = sum(random.normal(size=n)[own] for own, n in zip(codes.T, sizes, strict=True))
    data["y"] = _numbers(draw, np.round(10 + signal + random.normal(size=rows), 6), extreme)
    if covariate:
        data["x"] = _numbers(draw, np.round(random.normal(5, 2, rows), 4), extreme)
    if rows > 8 and _sometimes(draw, 4):
        for name in ("y", names[-1]):
            data.loc[random.integers(rows), name] = np.nan
    weights = ", weights = w" * _sometimes(draw, 5)
    if weights:
        data["w"] = np.round(random.uniform(0.2, 5, rows), 2) * (
            np.arange(rows) >= _sometimes(draw, 3)
        )

    factors = list(map(quote_name, names))
    formula = _formula(draw, factors, covariate)
    lines = [
        f'options(contrasts = c("{draw(st.sampled_from(_CODINGS))}", "contr.poly"))',
        f"fit <- lm({formula}, d{weights})",
    ]
    f, *others = draw(st.permutations(factors))
    possible = [call for call in (ARBITRABLE if extreme else _CALLS) if others or "{g}" not in call]
    if ":" in formula or ("/" in formula and len(factors) > 2):
        # With deep or one-sided nesting emmeans orders its labels in ways that we do not follow.
        possible = [call for call in possible if not re.search("emmeans|joint_tests", call)]
    for call in draw(st.lists(st.sampled_from(possible), min_size=1, max_size=3, unique=True)):
        lines.append(call.format(f=f, g=(others or [f])[0]))
    return Case("fuzz", "\n".join(lines) + "\n", {"d": data}, errors="allowed")
