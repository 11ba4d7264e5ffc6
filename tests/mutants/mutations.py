"""The mutants of some source files: all that cosmic-ray's operators make, and a seeded sample."""

import difflib
import functools
import hashlib
import itertools
import warnings
from collections import Counter
from dataclasses import dataclass, field

import parso
from cosmic_ray.ast import ast_nodes
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider

PROVIDER = OperatorProvider()
# Those with arguments must be told the name of a variable, so cosmic-ray leaves them out too.
OPERATORS = {name: PROVIDER[name]() for name in PROVIDER if not PROVIDER[name].arguments()}
# Offering these to 200 operators, none of which takes them, is most of the time of a search.
INERT_TYPES = {"name", "string", "newline", "trailer", "atom", "atom_expr", "arglist", "argument"}
PUNCTUATION = set("()[]{},.:=")


@dataclass(frozen=True)
class Mutant:
    path: str
    source: str = field(repr=False)
    operator: str
    occurrence: int
    function: str
    line: int
    # A test that runs one of these lines may notice the change.
    telling_lines: range
    # This names the mutant whatever moves around it.
    key: str

    @functools.cached_property
    def code(self):
        return mutate_code(self.source, OPERATORS[self.operator], self.occurrence)

    @property
    def before(self):
        return squeezed(self.source.splitlines()[self.line - 1])

    @property
    def after(self):
        lines = self.code.splitlines()
        removed = len(lines) < len(self.source.splitlines())
        return "" if removed else squeezed(lines[self.line - 1])

    def diff(self):
        lines = difflib.unified_diff(
            self.source.splitlines(), self.code.splitlines(), n=1, lineterm=""
        )
        return "\n".join([f"--- {self.path}:{self.line} {self.function}", *list(lines)[3:]])


def squeezed(line):
    return " ".join(line.split())


def ancestors(node):
    while node is not None:
        yield node
        node = node.parent


def is_annotation(node):
    """Annotations are never evaluated, so they are no more code than comments are."""
    return any(
        own.get_previous_sibling() == ("->" if own.parent.type == "funcdef" else ":")
        for own in ancestors(node)
        if own.parent is not None
        and own.parent.type in ("funcdef", "tfpdef", "annassign")
        and own.type != "suite"
    )


def function_of(node):
    names = [own.name.value for own in ancestors(node) if own.type in ("funcdef", "classdef")]
    return ".".join(reversed(names))


def telling_lines(node):
    """Return the lines of the statement, or for what runs at import, of its function or module."""
    chain = list(ancestors(node))
    for own in chain[:-1]:
        if own.parent.type == "suite" and own.search_ancestor("funcdef"):
            last = own.end_pos[0] - 1
            return range(own.start_pos[0], max(last, own.start_pos[0]) + 1)
    function = node.search_ancestor("funcdef")
    first, last = (function or chain[-1]).start_pos[0], (function or chain[-1]).end_pos[0]
    # Line 0 stands for the import, on which tests that only inspect a module rely.
    return range(first if function else 0, last + 1)


def mutants_of(path, source):
    occurrences, namesakes, lines = Counter(), Counter(), source.splitlines()
    for node in ast_nodes(parso.parse(source)):
        if node.type in INERT_TYPES or getattr(node, "value", None) in PUNCTUATION:
            continue
        for name, operator in OPERATORS.items():
            for (line, _), _ in operator.mutation_positions(node):
                occurrences[name] += 1
                if is_annotation(node):
                    continue
                function = function_of(node)
                place = f"{path} {function} {squeezed(lines[line - 1])} {name}"
                namesakes[place] += 1
                yield Mutant(
                    path,
                    source,
                    name,
                    occurrences[name] - 1,
                    function,
                    line,
                    telling_lines(node),
                    f"{place} {namesakes[place]}",
                )


def compiles(mutant):
    """A change such as ``def f(a, +, b)`` is no program, and would count as an easy kill."""
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(mutant.code, mutant.path, "exec")
    except SyntaxError:
        return False
    return True


def sample(mutants, seed, size):
    """Draw by hashing, so that an edit changes the sample only where the source changed."""
    shuffled = sorted(mutants, key=lambda m: hashlib.sha256(f"{seed} {m.key}".encode()).digest())
    return list(itertools.islice(filter(compiles, shuffled), size))
