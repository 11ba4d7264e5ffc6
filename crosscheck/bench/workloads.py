"""The jobs that are timed, and the designs on which they are."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from crosscheck.arrays import Floats, Integers
from crosscheck.bench.generalized import generalized_workloads
from crosscheck.bench.jobs import Workload, simulated
from pyanova import Anova, anova, aov, emmeans, lm, lmer, options, pairs, summary
from pyanova.syntax.deparse import deparse
from pyanova.syntax.nodes import Constant
from pyanova.syntax.parser import parse_expression


def linear_workload(
    name: str,
    formula: str,
    load: Callable[[], pd.DataFrame],
    factor: str = "A",
    nuisance: tuple[str, ...] = (),
    target: float | None = None,
) -> Workload:
    """Return the job of ``lm``, three ANOVA tables and Tukey's comparisons of a `factor`."""

    def run(data: pd.DataFrame) -> dict[str, pd.DataFrame]:
        with options(contrasts=["contr.sum", "contr.poly"]):
            fit = lm(formula, data)
            return {
                "type1": anova(fit).to_frame(),
                "type2": Anova(fit, type=2).to_frame(),
                "type3": Anova(fit, type=3).to_frame(),
                "tukey": pairs(emmeans(fit, [factor], nuisance=nuisance)).to_frame(),
            }

    ignored = ", ".join(deparse(Constant(own)) for own in nuisance)
    r_code = f"""
        old <- options(contrasts = c("contr.sum", "contr.poly"))
        fit <- lm({deparse(parse_expression(formula))}, d)
        type1 <- as.data.frame(anova(fit))
        type2 <- as.data.frame(Anova(fit, type = 2))
        type3 <- as.data.frame(Anova(fit, type = 3))
        options(old)
        tukey <- as.data.frame(pairs(
          emmeans(fit, {deparse(Constant(factor))}, nuisance = as.character(c({ignored})))
        ))
    """
    return Workload(name, formula, load, run, r_code, target=target, anova_tables=True)


def strata_workload(
    name: str, formula: str, load: Callable[[], pd.DataFrame], target: float | None = None
) -> Workload:
    """Return the job of ``aov`` with ``Error()``, and its summary."""
    return Workload(
        name,
        formula,
        load,
        lambda data: {"tables": summary(aov(formula, data))},
        f"tables <- summary(aov({formula}, d))",
        target=target,
    )


def _frame(y: Floats, **codes: Integers) -> pd.DataFrame:
    """Return some factors and a response."""
    return pd.DataFrame({name: pd.Categorical(own) for name, own in codes.items()}).assign(y=y)


def repeated_measures(subjects: int, lost: float = 0.0, groups: int = 3) -> pd.DataFrame:
    """Return subjects in groups at 20 times, which are 4 phases of 5 hours, less some rows."""
    random = np.random.default_rng(1)
    subject, time = np.divmod(np.arange(subjects * 20), 20)
    phase, hour = np.divmod(time, 5)
    y = random.normal(size=subjects)[subject] + 0.02 * time + random.normal(size=len(time))
    data = _frame(y, subject=subject, group=subject % groups, time=time, phase=phase, hour=hour)
    return data[random.random(len(data)) >= lost].reset_index(drop=True)


def _linear_workloads(scale: float) -> list[Workload]:
    def data(rows: float, *, text: bool = False, **levels: int) -> Callable[[], pd.DataFrame]:
        return functools.partial(simulated, int(rows), levels, text=text)

    many = max(2000, 1e6 * scale)
    return [
        linear_workload("small", "y ~ A * B", data(60, A=2, B=3), target=4),
        linear_workload("factorial", "y ~ A * B * C", data(many, A=4, B=5, C=6), target=250),
        linear_workload("covariates", "y ~ A * B + A * x + z", data(many, A=4, B=5), target=50),
        linear_workload("blocks", "y ~ A + B", data(20_000, A=10, B=2000), "A", ("B",), target=20),
        linear_workload("tukey", "y ~ A", data(1000, A=100), target=20),
        linear_workload("strings", "y ~ A * B * C", data(many, text=True, A=4, B=5, C=6)),
        linear_workload("sparse", "y ~ (A + B + C)^2", data(2100, A=10, B=10, C=20)),
    ]


def _strata_workloads(scale: float) -> list[Workload]:
    def data(subjects: float, lost: float = 0.0) -> Callable[[], pd.DataFrame]:
        return functools.partial(repeated_measures, int(subjects), lost)

    one_within = "y ~ group * time + Error(subject / time)"
    two_within = "y ~ group * phase * hour + Error(subject / (phase * hour))"
    many = max(100, 10_000 * scale)
    return [
        strata_workload("repeated", one_within, data(100), target=50),
        strata_workload("subjects", "y ~ group * time + Error(subject)", data(100)),
        strata_workload("gaps", two_within, data(100, 0.1)),
        replace(strata_workload("cohort", one_within, data(many)), r_code=None),
        replace(strata_workload("cohort-gaps", two_within, data(many, 0.1)), r_code=None),
    ]


def split_plot(blocks: int, whole: int, sub: int, lost: float = 0.0) -> pd.DataFrame:
    """Return a split plot with the levels of A on whole plots and those of B within, less some."""
    random, rows = np.random.default_rng(1), np.arange(blocks * whole * sub)
    plot, b = np.divmod(rows, sub)
    block, a = np.divmod(plot, whole)
    y = 0.3 * a + 0.1 * b + random.normal(size=len(rows))
    y += 1.5 * random.normal(size=blocks)[block] + random.normal(size=blocks * whole)[plot]
    data = _frame(y, block=block, A=a, B=b)
    return data[random.random(len(data)) >= lost].reset_index(drop=True)


def ratings(rows: int, students: int, teachers: int) -> pd.DataFrame:
    """Return ratings of teachers by students, some of whom are met far more often than others."""
    random = np.random.default_rng(1)
    student = (random.random(rows) ** 1.3 * students).astype(int)
    teacher = (random.random(rows) ** 2 * teachers).astype(int)
    service = random.integers(0, 2, rows)
    y = 0.3 * random.normal(size=students)[student] + 0.5 * random.normal(size=teachers)[teacher]
    y = y - 0.1 * service + 1.2 * random.normal(size=rows)
    return _frame(y, student=student, teacher=teacher, service=service)


def _mixed_workload(
    name: str,
    formula: str,
    load: Callable[[], pd.DataFrame],
    ddf: Literal["Satterthwaite", "Kenward-Roger"] | None,
    target: float | None = None,
    *,
    means: bool = False,
) -> Workload:
    """Return the job of ``lmer``, perhaps with its table by `ddf` and with pairs of `means`."""

    def run(data: pd.DataFrame) -> dict[str, object]:
        fit = lmer(formula, data)
        results: dict[str, object] = {"fit": fit}
        if ddf:
            results["tests"] = anova(fit, ddf=ddf)
        if means:
            results["differences"] = summary(pairs(emmeans(fit, "~ B | A")))
        return results

    lines = [f"fit <- lmer({formula}, d)"]
    if ddf:
        lines.append(f'tests <- anova(fit, ddf = "{ddf}")')
    if means:
        lines.append("differences <- summary(pairs(emmeans(fit, ~ B | A)))")
    return Workload(name, formula, load, run, "\n".join(lines), ("lmerTest", "pbkrtest"), target)


def _mixed_workloads(scale: float) -> list[Workload]:
    def subjects(count: float) -> Callable[[], pd.DataFrame]:
        return functools.partial(repeated_measures, int(max(100, count * scale)), 0.1, groups=4)

    plots, trial = "y ~ A * B + (1 | block / A)", "y ~ group * time + (1 | subject)"
    nested = "y ~ group * time + (1 | subject / phase)"
    crossed = "y ~ service + (1 | student) + (1 | teacher)"
    sizes = [int(max(0.03, scale) * own) for own in (73_000, 3000, 1100)]
    alone = [
        _mixed_workload("trial-kr", trial, subjects(1e4), "Kenward-Roger"),
        _mixed_workload("nested", nested, subjects(1e4), "Satterthwaite"),
        _mixed_workload("nested-tenfold", nested, subjects(1e5), "Satterthwaite"),
    ]
    return [
        _mixed_workload(
            "split-plot", plots, lambda: split_plot(6, 3, 4), "Satterthwaite", 10, means=True
        ),
        _mixed_workload(
            "split-plot-gaps",
            plots,
            lambda: split_plot(6, 3, 4, 0.1),
            "Satterthwaite",
            10,
            means=True,
        ),
        _mixed_workload(
            "split-plot-kr", plots, lambda: split_plot(105, 4, 5, 0.05), "Kenward-Roger", 30
        ),
        _mixed_workload("trial", trial, subjects(1e4), "Satterthwaite", 100),
        _mixed_workload("crossed", crossed, lambda: ratings(*sizes), None, 1),
        *(replace(own, r_code=None) for own in alone),
    ]


def standard_workloads(scale: float = 1.0) -> list[Workload]:
    """Return the standard workloads; `scale` multiplies the rows of the largest."""
    return [
        *_linear_workloads(scale),
        *_strata_workloads(scale),
        *_mixed_workloads(scale),
        *generalized_workloads(scale),
    ]
