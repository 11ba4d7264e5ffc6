"""A factorial design that is given by the roles of its columns."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd

from pyanova.arrays import Integers
from pyanova.classical.groups import formula_frame
from pyanova.design.formula import Formula, sum_of
from pyanova.design.terms import expand
from pyanova.design.values import Factor, Value, as_factor, as_numbers
from pyanova.errors import ArgumentError, DataError, FormulaError, quoted, warn
from pyanova.syntax.deparse import deparse, quote_name
from pyanova.syntax.nodes import Node, operands_of, unchain, variable_names


class ColumnRoles(NamedTuple):
    """The `response` as R code, and the names of the other columns."""

    response: str
    wid: str | None
    between: tuple[str, ...]
    within: tuple[str, ...]
    covariates: tuple[str, ...] = ()

    def model(self, *factors: str) -> str:
        """Return the right side of a formula: the covariates, and some factors crossed."""
        terms = [*map(quote_name, self.covariates), " * ".join(map(quote_name, factors))]
        return " + ".join(filter(None, terms)) or "1"


def roles_in(formula: Formula) -> ColumnRoles | None:
    """Return the roles in a formula such as ``y ~ a * t + Error(id / t)``, if it has ``Error``."""
    first, links = unchain(formula.right, "+")
    terms: list[Node] = [first, *(link.operands[1] for link in links)]
    errors = [own for term in terms for own in operands_of(term, "Error")]
    if not errors:
        return None
    named = list(dict.fromkeys(variable_names(errors[0])))
    if formula.left is None or len(errors) > 1 or len(named) < 2:
        raise FormulaError('Repeated measures are given as in "y ~ a * t + Error(id / t)".')
    fixed = sum_of([term for term in terms if not operands_of(term, "Error")])
    between = tuple(name for name in dict.fromkeys(variable_names(fixed)) if name not in named)
    factors = [*between, *named[1:]]
    if len(expand(Formula(None, fixed)).terms) != 2 ** len(factors) - 1:
        warn(
            f"As in R, a formula with Error() is taken for the full crossing of {quoted(factors)} "
            "as factors. For a covariate, use dv, wid, within and covariate."
        )
    return ColumnRoles(deparse(formula.left), named[0], between, tuple(named[1:]))


def warn_of_gaps(lost: int) -> None:
    """Say that some rows were left out, if any were."""
    if lost:
        warn(f"Rows with missing values were left out: {lost:,}.")


class Factorial(NamedTuple):
    """The complete rows of a design: its `columns` by name, the response among them."""

    roles: ColumnRoles
    columns: dict[str, Value]

    @classmethod
    def of(cls, rows: pd.DataFrame, roles: ColumnRoles) -> Factorial:
        """Read the columns, and make factors of all but the response and the covariates."""
        subject = [roles.wid] if roles.wid else []
        names = [*roles.covariates, *roles.between, *roles.within, *subject]
        codes = [roles.response, *map(quote_name, names)]
        if len(set(codes)) < len(codes):
            raise ArgumentError(
                "A column can be only one of dv, wid, between, within and covariate."
            )
        frame = formula_frame(f"{codes[0]} ~ {' + '.join(codes[1:])}", rows, None, "na.omit")
        warn_of_gaps(len(rows) - len(frame))
        response, *others = (frame.variables[label] for label in frame.terms.variables)
        columns = {
            roles.response: as_numbers(response, "The response"),
            **dict(zip(names, others, strict=True)),
        }
        for name in names[len(roles.covariates) :]:
            factor = as_factor(columns[name]).without_unused_levels()
            if len(factor.levels) < 2:
                raise DataError(f"{name} needs at least 2 levels, and has {quoted(factor.levels)}.")
            columns[name] = Factor(factor.codes, factor.levels)
        return cls(roles, columns).with_distinct_subjects()

    def cells(self, *names: str) -> Integers:
        """Number the combinations of some columns that occur, the last varying fastest."""
        codes = [as_factor(self.columns[name]).codes for name in names]
        table = np.column_stack(codes or [np.zeros(len(self.columns[self.roles.response]), int)])
        return np.unique(table, axis=0, return_inverse=True)[1].ravel()

    def with_distinct_subjects(self) -> Factorial:
        """Tell apart subjects that are numbered afresh in each group."""
        wid, between = self.roles.wid, self.roles.between
        if wid is None or not self.roles.within:
            return self
        subjects = self.cells(*between, wid)
        if subjects.max() == self.cells(wid).max():
            return self
        warn(f"The labels of {wid} recur in several groups, and are taken for different subjects.")
        return self._replace(columns={**self.columns, wid: as_factor(subjects)})

    @property
    def is_balanced(self) -> bool:
        """Whether the between-subject cells that occur have equally many rows."""
        return not np.ptp(np.bincount(self.cells(*self.roles.between)))

    def formula(self, right: str) -> str:
        """Return a formula for the response, to go with the `columns`."""
        return f"{quote_name(self.roles.response)} ~ {right}"

    def wide(self) -> tuple[dict[str, object], pd.DataFrame]:
        """Return data with a row for each subject, and the occasion of each column of responses."""
        roles = self.roles
        assert roles.wid is not None
        subjects, occasions = self.cells(roles.wid), self.cells(*roles.within)
        levels = [as_factor(self.columns[name]).levels for name in roles.within]
        design = pd.DataFrame(itertools.product(*levels), columns=list(roles.within))
        if occasions.max() + 1 < len(design):
            raise DataError(f"Some combinations of {quoted(roles.within)} never occur.")
        if self.cells(roles.wid, *roles.within).max() + 1 < len(subjects):
            raise DataError(
                f"A subject has several rows for one level of {quoted(roles.within)}. Name all the "
                "within-subject factors, or average the replicates first."
            )
        if self.cells(roles.wid, *roles.covariates).max() > subjects.max():
            raise DataError("A covariate must have one value for each subject. Use lmer() instead.")
        responses = np.full((subjects.max() + 1, len(design)), np.nan)
        responses[subjects, occasions] = self.columns[roles.response]
        complete = ~np.isnan(responses).any(axis=1)
        if not complete.any():
            raise DataError(f"No subject has all levels of {quoted(roles.within)}. Is it between?")
        if not complete.all():
            warn(
                f"Subjects that lack a measurement were left out: {np.sum(~complete):,} of "
                f"{len(responses):,}. lmer() can use them."
            )
        firsts = np.unique(subjects, return_index=True)[1][complete]
        others = {name: self.columns[name][firsts] for name in (*roles.covariates, *roles.between)}
        return {roles.response: responses[complete], **others}, design
