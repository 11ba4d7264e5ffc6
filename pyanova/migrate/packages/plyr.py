"""The verbs of plyr that mask those of dplyr, and that know nothing of its groups."""

from __future__ import annotations

from dataclasses import replace

from pyanova.migrate.code import Code
from pyanova.migrate.dplyr import assigned, summarised
from pyanova.migrate.expressions import Translator
from pyanova.migrate.frames import as_frame
from pyanova.migrate.rules import RawDots, rule
from pyanova.syntax.nodes import Node


@rule("plyr::summarise plyr::summarize", ".data ...", raw=True)
def _summarise(t: Translator, _data: Node, dots: RawDots) -> Code:
    return summarised(t, replace(as_frame(t(_data)), groups=()), dots)


@rule("plyr::mutate", ".data ...", raw=True)
def _mutate(t: Translator, _data: Node, dots: RawDots) -> Code:
    data = as_frame(t(_data))
    return replace(assigned(t, replace(data, groups=()), dots), groups=data.groups)
