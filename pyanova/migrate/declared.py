"""What kind of value a part of a package's result is, read off its class."""

from __future__ import annotations

import dataclasses
import sys

from pyanova.display.results import Result
from pyanova.migrate.code import Code, Kind, Untranslatable
from pyanova.migrate.outcomes import described

_PACKAGES = ("afex", "agricolae", "broom", "doBy", "ez", "performance", "psych", "Rmisc", "rstatix")
_KINDS = {
    "pd.DataFrame": Kind.FRAME,
    "pd.Series": Kind.VECTOR,
    "float": Kind.NUMBER,
    "int": Kind.NUMBER,
    "str": Kind.TEXT,
}


def is_of_a_package(kind: type) -> bool:
    """Return whether a class belongs to a module such as `pyanova.agricolae`."""
    return kind.__module__.removeprefix("pyanova.").partition(".")[0] in _PACKAGES


def declared_part(kind: type, name: str) -> Code:
    """Return code, as yet without text, for a field or property of a class."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    annotations = {own.name: own.type for own in fields}
    if isinstance(member := getattr(kind, name, None), property):
        annotations[name] = member.fget.__annotations__["return"]
    if name not in annotations:
        raise Untranslatable(f"the part {name} of this result has no translation")
    declared = str(annotations[name]).removesuffix(" | None").partition("[")[0]
    inner = getattr(sys.modules[kind.__module__], declared, None)
    is_result = isinstance(inner, type) and issubclass(inner, Result)
    return described(inner if inner and is_result else _KINDS.get(declared, Kind.UNKNOWN))
