"""The last step of every test: its result, and the text that it prints with ``console=True``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from pyanova.agricolae.pairs import Pairs
from pyanova.agricolae.results import TreatmentComparison
from pyanova.agricolae.trials import Trial
from pyanova.arguments import as_list, flag, probability
from pyanova.base import make_names
from pyanova.display.layout import data_frame_lines
from pyanova.display.numbers import format_number

SAME_LETTER = "with the same letter are not significantly different."


def one_row(cells: Mapping[str, object]) -> pd.DataFrame:
    """Return a table whose only row has, as in R, a space for its name."""
    return pd.DataFrame({name: [cell] for name, cell in cells.items()}, [" "])


def figure(caption: str, value: float) -> str:
    """Return a line that ends in a number, and as in R a space."""
    return f"{caption} {format_number(value)} "


def with_plain_names(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table under the names that R's ``data.frame`` would give its columns."""
    return table.set_axis(make_names(map(str, table.columns), unique=True), axis=1)


def means_lines(
    trial: Trial, means: pd.DataFrame, caption: str = "Mean Square Error: ", contents: str = "means"
) -> list[str]:
    """Return the lines that give the error and the table of means."""
    heading = f"{trial.treatments.data.name},  {contents}"
    table = data_frame_lines(with_plain_names(means))
    return ["", figure(caption, trial.mean_square), "", heading, "", *table, ""]


@dataclass(frozen=True)
class Request:
    """What the user asks of a test."""

    alpha: float
    group: bool
    main: str | None
    console: bool

    @classmethod
    def checked(cls, alpha: object, group: object, main: object, console: object) -> Request:
        """Return a request from the user's arguments."""
        title = None if main is None else " ".join(map(str, as_list(main)))
        return cls(
            probability("alpha", alpha), flag("group", group), title, flag("console", console)
        )

    def level_line(self, trial: Trial) -> str:
        """Return the line that gives alpha and the error's df."""
        return f"Alpha: {format_number(self.alpha)} ; DF Error: {format_number(trial.df)}"

    def grouping_lines(self, trial: Trial, criterion: Sequence[str], subject: str) -> list[str]:
        """Return what stands above the last table. The `criterion` is that of equal replication."""
        if not self.group:
            return ["Comparison between treatments means"]
        if not trial.treatments.is_balanced:
            basis = "Groups according to probability of means differences"
            criterion = [f"{basis} and alpha level( {format_number(self.alpha)} )"]
        return [*criterion, "", f"{subject} {SAME_LETTER}"]

    def answer(
        self, parts: Mapping[str, pd.DataFrame | None], pairs: Pairs, title: str, lines: list[str]
    ) -> TreatmentComparison:
        """Add the letters or the differences to a test's first `parts` and `lines`."""
        table = pairs.groups(self.alpha) if self.group else pairs.comparison()
        if self.console:
            study = f"Study: {title if self.main is None else self.main}"
            print("", study, *lines, "", *data_frame_lines(table), sep="\n")
        comparison, groups = (None, table) if self.group else (table, None)
        return TreatmentComparison({**parts, "comparison": comparison, "groups": groups})
