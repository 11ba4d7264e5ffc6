"""``$``, ``[`` and ``[[``. R counts from 1 and leaves out by negative positions."""

from __future__ import annotations

import dataclasses
from dataclasses import replace

from pyanova.classical.contingency import ChiSquaredTest
from pyanova.display.anova_table import AnovaTable
from pyanova.display.htest import HypothesisTest
from pyanova.display.results import Listing, Table
from pyanova.experiments.group_letters import GroupLetters, LettersByTerm
from pyanova.experiments.honest_differences import HonestDifferences
from pyanova.means.grids.grid import EmmGrid, EmmList
from pyanova.migrate.code import (
    SCALARS,
    Code,
    Kind,
    Power,
    Untranslatable,
    call_text,
    is_identifier,
    listing,
    literal,
    positional,
    python_name,
    series,
    string,
    where_true,
)
from pyanova.migrate.declared import declared_part, is_of_a_package
from pyanova.migrate.expressions import Translator, column
from pyanova.migrate.frames import as_frame, by_columns, condition_text, frame
from pyanova.migrate.rules import rule
from pyanova.models.generalized.families import GlmFamily
from pyanova.models.generalized.fit import GlmModel
from pyanova.models.generalized.summary import GlmSummary
from pyanova.models.linear.aov_summary import AovSummary
from pyanova.models.lme.fit import LmeModel
from pyanova.models.lme.variance_components import LmeVarCorr
from pyanova.models.mixed.effects import GroupTables
from pyanova.models.mixed.model import MixedModel
from pyanova.models.mixed.restrictions import KenwardRogerComparison
from pyanova.models.mixed.stepwise import LmerSelection
from pyanova.models.mixed.summary import LmerSummary
from pyanova.models.mixed.variances import LmerVariances
from pyanova.psych.groups import GroupDescriptions
from pyanova.psych.variables import VariableDescriptions
from pyanova.syntax.nodes import Node, Symbol, operands_of, word_of

_RESULT_PARTS: dict[tuple[type, str], type] = {
    (GlmModel, "family"): GlmFamily,
    (GlmSummary, "family"): GlmFamily,
    (LmerSummary, "varcor"): LmerVariances,
    (LmerSelection, "random"): AnovaTable,
    (LmerSelection, "fixed"): AnovaTable,
}
_LISTS_OF_MATRICES = (HonestDifferences, LmerVariances)
_LISTS_OF_RESULTS: dict[type, type] = {
    LettersByTerm: GroupLetters,
    GroupDescriptions: VariableDescriptions,
}
_SERIES_PARTS = (
    "Letters",
    "monospacedLetters",
    "lambda_",
    "roundlam",
    "statistic",
    "parameter",
    "estimate",
    "null_value",
    "coefficients",
    "residuals",
    "fitted_values",
    "fstatistic",
    "linear_predictors",
    "y",
    "prior_weights",
)


def member_name(node: Node) -> str:
    """Return the name that follows a ``$``."""
    if (name := word_of(node)) is None:
        raise Untranslatable("$ is not followed by a name")
    return name


@rule("$ @", "x name", raw=True)
def _dollar(t: Translator, called: str, x: Node, name: Node) -> Code:
    holder, key = t(x), member_name(name)
    if (
        called == "@"
        and key in ("beta", "theta")
        and issubclass(holder.result or object, MixedModel)
    ):
        return Code(f"np.asarray(getME({holder}, {string(key)}))", Kind.VECTOR)
    if holder.kind is Kind.RESULT:
        return _part(holder, key)
    if called == "@":
        raise Untranslatable("the slots of S4 objects have no translation")
    if holder.kind in (Kind.NAMED, Kind.LIST):
        return Code(f"{holder.atom}[{string(key)}]")
    return column(holder, key)


def parts_of(kind: type) -> set[str]:
    """Return the names of the components of a class of result."""
    if not dataclasses.is_dataclass(kind):
        return set()
    return {*dir(kind), *(field.name for field in dataclasses.fields(kind))}


def _part(holder: Code, key: str) -> Code:
    """Return a component of one of pyanova's results. R lets its name be cut short."""
    kind, name = holder.result or object, python_name(key)
    by_key = f"{holder.atom}[{string(key)}]"
    if kind is EmmList:
        name = next((k for k in ("emmeans", "contrasts", "lsmeans") if k.startswith(name)), name)
        text = f"{holder.atom}.{name}" if name == key or key.isalpha() else by_key
        return Code(text, Kind.RESULT, result=EmmGrid)
    if kind in _LISTS_OF_MATRICES:
        return Code(by_key, Kind.MATRIX, rows=object())
    if kind is GroupTables:
        return frame(by_key)
    if kind in _LISTS_OF_RESULTS:
        return Code(by_key, Kind.RESULT, result=_LISTS_OF_RESULTS[kind])
    if issubclass(kind, Table):
        return column(holder, key)
    if not is_identifier(key.replace(".", "_")) and name not in parts_of(kind):
        return Code(by_key)
    longer = [k for k in parts_of(kind) if k.startswith(name)]
    if not longer and issubclass(kind, MixedModel | LmerSummary | LmeModel):
        raise Untranslatable(f"a mixed model's {key} has no translation")
    if not longer and kind in (GlmModel, GlmSummary, GlmFamily):
        raise Untranslatable(f"a generalized linear model's {key} has no translation")
    name = longer[0] if len(longer) == 1 else name
    text = f"{holder.atom}.{name}"
    if is_of_a_package(kind):
        return replace(declared_part(kind, name), text=text)
    if name == "coefficients" and "Summary" in kind.__name__:
        return Code(text, Kind.MATRIX, rows=object())
    if kind is ChiSquaredTest and name in ("observed", "expected", "residuals", "stdres"):
        return Code(text, Kind.MATRIX, rows=object())
    if part := _RESULT_PARTS.get((kind, name)):
        return Code(text, Kind.RESULT, result=part)
    if kind is KenwardRogerComparison:
        return frame(text) if name == "test" else Code(text, Kind.NAMED)
    if name in ("model", "grid"):
        return frame(text)
    return Code(text, Kind.VECTOR, rows=object()) if name in _SERIES_PARTS else Code(text)


def is_label(index: Code) -> bool:
    """Return whether an index is known to hold names."""
    if index.kind is Kind.LITERALS and index.text.startswith(("factor_levels(", "row_names(")):
        return True
    return index.kind is Kind.TEXT or {item.kind for item in index.items or ()} == {Kind.TEXT}


def positions(index: Code, length: str) -> Code:
    """Return the 0-based form of a numeric or logical index into something of that `length`."""
    index = where_true(index)
    if index.kind is Kind.MASK or (index.items and all(i.kind is Kind.FLAG for i in index.items)):
        return positional(index) if index.rows is not None else index
    values = [item.value for item in index.items] if index.items else [index.value]
    whole = [value for value in values if isinstance(value, int)]
    if whole and len(whole) == len(values) and min(whole) > 0:
        if index.kind is Kind.NUMBER:
            return literal(whole[0] - 1)
        if whole == list(range(whole[0], whole[-1] + 1)):
            return Code(f"{whole[0] - 1 or ''}:{whole[-1]}", Kind.VECTOR)
        return listing(literal(value - 1) for value in whole)
    if index.kind is Kind.NUMBER and index.value is None and not index.text.startswith("-"):
        return Code(f"{index.within(Power.SUM)} - 1", Kind.NUMBER, Power.SUM)
    return Code(call_text("positions", index, length), Kind.VECTOR)


@rule("[[", "x i", masks=True)
def _element(t: Translator, x: Code, i: Code) -> Code:
    key = i if is_label(i) or i.kind is Kind.UNKNOWN else positions(i, f"len({x})")
    if x.kind is Kind.RESULT:
        kind = x.result or object
        is_test = issubclass(kind, HypothesisTest)
        if (is_test or is_of_a_package(kind)) and isinstance(i.value, str):
            return _part(x, i.value)
        if is_test:
            raise Untranslatable("the parts of a test have no translation by position")
        if kind is AovSummary and not is_label(i):
            return replace(x, result=Table)
        if kind in _LISTS_OF_MATRICES:
            return Code(f"{x.atom}[{key}]", Kind.MATRIX, rows=object())
        if kind is GroupTables:
            return frame(f"{x.atom}[{key}]")
        if kind is LmeVarCorr:
            return _vector_part(by_columns(x), i)
        if issubclass(kind, Table):
            return _element(t, as_frame(x), i)
        inner = EmmGrid if kind is EmmList else _LISTS_OF_RESULTS.get(kind, Listing)
        return Code(f"{x.atom}[{key}]", Kind.RESULT, result=inner)
    if x.kind is Kind.FRAME:
        text = f"{x.atom}[{key}]" if key is i else f"{x.atom}.iloc[:, {key}]"
        return Code(text, Kind.VECTOR, rows=x.rows, is_column=True)
    if x.kind is Kind.NAMED and key is not i:
        return Code(f"list({x.atom}.values())[{key}]")
    if x.kind in (Kind.VECTOR, Kind.LITERALS):
        return _vector_part(x, i)
    return Code(f"{x.atom}[{key}]")


@rule("[", "x ... drop adjust", raw=True)
def _subscript(
    t: Translator,
    x: Node,
    dots: list[tuple[None, Node | None]],
    drop: Node | None = None,
    adjust: Node | None = None,
) -> Code:
    holder, nodes = t(x), [node for _, node in dots]
    if holder.result is EmmGrid and nodes[0] is not None:
        part = replace(holder, text=f"{holder.atom}[{positions(t(nodes[0]), f'len({holder})')}]")
        if adjust is None:
            return part
        return replace(part, text=call_text("update", part, adjust=t(adjust)))
    if len(nodes) == 2:
        keep_frame = drop is not None and t(drop).value is False
        return _still_grouped(_table_part(t, x, holder, nodes[0], nodes[1], keep_frame), holder)
    if len(nodes) != 1 or nodes[0] is None:
        raise Untranslatable("arrays of more than two dimensions have no translation")
    if holder.result is LmerVariances:
        raise Untranslatable("the list of VarCorr() is indexed with [ ]")
    if holder.kind is Kind.MATRIX or holder.result is LmeVarCorr:
        if (index := t(nodes[0])).kind is Kind.NUMBER or (index.items and not is_label(index)):
            return _vector_part(by_columns(holder), index)
        raise Untranslatable("a matrix is indexed with [ ] and one index that is not a number")
    if holder.kind is Kind.FRAME or (holder.result and issubclass(holder.result, Table)):
        return _still_grouped(_table_part(t, x, holder, None, nodes[0], keep_frame=True), holder)
    if holder.result is GroupLetters and t(nodes[0]).value == "Letters":
        return Code(f'{{"Letters": {holder.atom}.Letters}}', Kind.NAMED, is_list=True)
    if holder.kind in (Kind.RESULT, Kind.LIST):
        raise Untranslatable("a list is indexed with [ ] and one index")
    return _vector_part(holder, t(nodes[0]))


def _still_grouped(part: Code, whole: Code) -> Code:
    return replace(part, groups=whole.groups) if part.kind is Kind.FRAME else part


def _picks_one(index: Code) -> bool:
    return index.kind in SCALARS and not index.text.startswith("-")


def _vector_part(vector: Code, index: Code) -> Code:
    one = _picks_one(index)
    kind = Kind.UNKNOWN if one else Kind.VECTOR
    if vector.kind is Kind.LITERALS and one and not is_label(index):
        kind = vector.items[0].kind if vector.items else kind
        return Code(f"{vector.atom}[{positions(index, '')}]", kind)
    if vector.kind is Kind.VECTOR and vector.rows is None and not is_label(index):
        return Code(f"{vector.atom}[{positions(index, f'len({vector})')}]", kind)
    vector = series(vector)
    if is_label(index) or (index.kind is Kind.MASK and index.rows is vector.rows):
        text = f"{vector.atom}[{index}]"
    else:
        text = f"{vector.atom}.iloc[{positions(index, vector.text)}]"
    return Code(text, kind, rows=None if one else object())


def _table_part(
    t: Translator,
    written: Node,
    holder: Code,
    rows: Node | None,
    columns: Node | None,
    keep_frame: bool,
) -> Code:
    table = as_frame(holder) if holder.kind is not Kind.MATRIX else holder
    row_index = None
    if rows is not None:
        condition = (operands_of(rows, "which") or [rows])[0]
        is_named = isinstance(written, Symbol)
        text = condition_text(t, table, condition, member_name(written)) if is_named else None
        if text is not None and t(condition).kind is Kind.MASK:
            table = frame(call_text("subset", table, literal(text)), table.columns)
        else:
            row_index = t(rows)
    column_index = None if columns is None else t(columns)
    if column_index is not None:
        table = _columns(table, column_index, _picks_one(column_index) and not keep_frame)
    if row_index is None:
        return table
    if table.kind is Kind.VECTOR:
        return _vector_part(table, row_index)
    one_row = _picks_one(row_index)
    as_vector = one_row and holder.kind is Kind.MATRIX and not keep_frame
    if one_row and not as_vector:
        row_index = listing([row_index])
    if is_label(row_index) or (row_index.kind is Kind.MASK and row_index.rows is table.rows):
        text = f"{table.atom}.loc[{row_index}]"
    else:
        text = f"{table.atom}.iloc[{positions(row_index, as_frame(holder).text)}]"
    return Code(
        text, Kind.VECTOR if as_vector else table.kind, rows=object(), columns=table.columns
    )


def _columns(table: Code, index: Code, single: bool) -> Code:
    if not single and _picks_one(index):
        index = listing([index])
    if is_label(index):
        text = f"{table.atom}[{index}]"
    elif index.kind in (Kind.UNKNOWN, Kind.LITERALS, Kind.VECTOR) and not index.items:
        return Code(call_text("columns_of", table, index), rows=table.rows)
    else:
        text = f"{table.atom}.iloc[:, {positions(index, f'{table.atom}.shape[1]')}]"
    if single:
        return Code(text, Kind.VECTOR, rows=table.rows, is_column=table.kind is Kind.FRAME)
    return Code(text, table.kind, rows=table.rows)
