"""What the translator knows of the variables of a script."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from pyanova.migrate.code import Code, Power, Untranslatable, python_name

MODULE_ALIASES = {
    "np": "numpy",
    "pd": "pandas",
    "plt": "matplotlib.pyplot",
    "re": "re",
}
_BUILT_INS_USED = "print len range list round sum min max abs str int float dict zip slice".split()
LAMBDA_ROWS = "rows"
"""The name by which a generated lambda knows its frame."""


@dataclass
class Scope:
    """`variables` hold the code that reads each R variable; `lost` ones could not be translated.

    In `masks`, innermost last, are the frames whose columns can be named bare. `functions`
    hold the parameters of the script's own functions, and `modified` the variables that it changes
    in place. `free` names are used but never defined. R keeps functions and variables apart and
    Python does not, so no variable gets a `reserved` name. `lost_columns` have their frame and
    line, `pictures` are lost variables that hold plots, `loaded` is the dict of what ``load`` read,
    `draws` says whether there is a plot, `packages` are those attached, the latest last,
    and `names` are the Python names given so far.
    """

    reserved: frozenset[str] = frozenset()
    variables: dict[str, Code] = field(default_factory=dict)
    lost: dict[str, int] = field(default_factory=dict)
    masks: list[Code] = field(default_factory=list)
    attached: list[tuple[str, Code]] = field(default_factory=list)
    functions: dict[str, tuple[str, ...]] = field(default_factory=dict)
    parameters: frozenset[str] = frozenset()
    modified: set[str] = field(default_factory=set)
    free: dict[str, Code] = field(default_factory=dict)
    lost_columns: dict[str, tuple[str, int]] = field(default_factory=dict)
    pictures: set[str] = field(default_factory=set)
    loaded: str | None = None
    draws: bool = False
    packages: list[str] = field(default_factory=list)
    data_dir: Path | None = None
    names: dict[str, str] = field(default_factory=dict)

    def name_of(self, name: str) -> str:
        """Return the Python name of an R variable, which differs from that of every other."""
        if name not in self.names:
            chosen = python_name(name)
            taken = {*self.reserved, *MODULE_ALIASES, *_BUILT_INS_USED, LAMBDA_ROWS}
            taken |= {*self.names.values(), "l", "O", "I"}  # linters reject the last three
            while chosen in taken:
                chosen += "_"
            self.names[name] = chosen
        return self.names[name]

    def define(self, name: str, value: Code) -> Code:
        """Record an assignment, and return the code that reads the variable."""
        self.lost.pop(name, None)
        variable = replace(
            value,
            text=self.name_of(name),
            power=Power.ATOM,
            value=None,
            falsity=None,
            is_column=False,
            is_invisible=False,
        )
        self.variables[name] = variable
        return variable

    def read(self, name: str) -> Code | None:
        """Return the code of a variable that the script has defined."""
        if name in self.lost:
            raise Untranslatable(
                f"it needs {name}, from line {self.lost[name]}, which was not translated"
            )
        return self.variables.get(name)

    def undefined(self, name: str) -> Code:
        """Return the code of a name that the script uses without defining it."""
        return self.free.setdefault(name, Code(self.name_of(name)))

    def attached_frames(self) -> list[Code]:
        """Return the attached frames, the latest last."""
        for _, frame in self.attached:
            if not frame.text:
                raise Untranslatable(
                    f"it may need what line {frame.value} attached, which was not translated"
                )
        return [frame for _, frame in self.attached]

    def attached_with(self, name: str) -> Code:
        """Return the attached frame in which R would look for a column."""
        frames = self.attached_frames()[::-1]
        return next((frame for frame in frames if name in frame.columns), frames[0])

    @contextmanager
    def function_body(self, parameters: Sequence[str]) -> Iterator[None]:
        """Confine what a function defines to its body."""
        outer = self.variables, self.lost, self.parameters
        self.variables, self.lost = dict(self.variables), dict(self.lost)
        self.parameters = self.parameters | set(parameters)
        for name in parameters:
            self.define(name, Code(""))
        try:
            yield
        finally:
            self.variables, self.lost, self.parameters = outer
