"""Finds every public argument, and runs the trials that the tables hold for it.

A table maps a call to its trials, which are parted by semicolons or lines::

    "confint(fit)": "parm='x'; level=0.9"
    "emm('A') -> glht(fit, _)": "..."     # for a result that shows only when it is used

A trial is keywords. The first is the argument on trial, and any others go to both calls.

    level=0.9             the numbers, labels or artists must change
    ~initMesg='Note'      the printed text or the warnings must change
    !parm=1               a PyanovaError must name the argument, or say what follows an arrow
    ?mode='auto'          R ignores it: the numbers must stay, and a warning must name it

A trial too may end in an arrow and a use of the result.

Of two trials of one argument under one call, the later holds. The first argument of a function
needs no trial if it is built from the data of `scenes`: it is tried with the other data.
"""

import ast
import contextlib
import functools
import inspect
import io
import re
import traceback
import warnings
from pathlib import Path
from typing import NamedTuple

from arguments.observing import Seen, values_of
from arguments.scenes import OTHER_SCENE, SCENE

import pyanova as pv
from pyanova.arguments import methods_of, reject_unknown
from pyanova.display.results import Result
from pyanova.settings import PreviousSettings

MODULES = (pv, *filter(inspect.ismodule, (getattr(pv, k) for k in pv.__all__ if k != "lme4")))


def public_routes():
    """Return each function, method of a generic and method of a result, by name."""
    routes, classes = {}, _with_subclasses(Result)
    for value in (getattr(module, name) for module in MODULES for name in module.__all__):
        if inspect.isclass(value):
            classes |= _with_subclasses(value)
        elif methods := methods_of(value):
            routes |= {_route_of(value, own): own for own in methods.values()}
        elif callable(value):
            routes[_name_of(value)] = value
    for kind in classes:
        for name, own in inspect.getmembers(kind, inspect.isfunction):
            if not name.startswith("_") and len(inspect.signature(own).parameters) > 1:
                routes[own.__qualname__] = functools.partial(own, None)
    return routes


def _name_of(function):
    """Name a package's function as in "rstatix.t_test", since pyanova may have one of that name."""
    package = function.__module__.removeprefix("pyanova.").partition(".")[0]
    is_of_package = package in pv.__all__ and package not in ("sas", "datasets")
    return f"{package}.{function.__qualname__}" if is_of_package else function.__qualname__


def _route_of(generic, method):
    """Name a method by the first class that it serves, as in "summary(EmmGrid)"."""
    kind = next(kind for kind, own in methods_of(generic).items() if own is method)
    return f"{generic.__name__}({kind.__name__})"


def _with_subclasses(kind):
    return {kind}.union(*map(_with_subclasses, kind.__subclasses__()))


def named_arguments(function):
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.kind is not p.VAR_KEYWORD and p.name[0] != "_"]


@functools.cache
def vocabulary():
    """Return every word in the source: a keyword that ``**more`` accepts is spelt somewhere."""
    files = Path(pv.__file__).parent.rglob("*.py")
    source = " ".join(file.read_text("utf-8") for file in files)
    return frozenset(re.findall(r"\b[A-Za-z]\w*", source))


class Trial(NamedTuple):
    mark: str
    name: str
    value: str
    context: tuple[tuple[str, str], ...] = ()
    use: str = ""
    scene: object = SCENE


@functools.cache
def _trial(text):
    text, _, use = text.partition(" -> ")
    mark = text[0] if text[0] in "~!?" else ""
    keywords = ast.parse(f"f({text.removeprefix(mark)})", mode="eval").body.keywords
    (name, value), *context = ((k.arg, ast.unparse(k.value)) for k in keywords)
    return Trial(mark, name, value, tuple(context), use)


class Call:
    """One entry of a table."""

    def __init__(self, text, trials):
        source, _, self.use = text.partition(" -> ")
        self.text, self.node = text, ast.parse(source, mode="eval").body
        listed = [_trial(own.strip()) for own in re.split("[;\n]", trials) if own.strip()]
        self.listed = {trial.name: trial for trial in listed}
        self._seen = {}

    @functools.cached_property
    def function(self):
        return SCENE.evaluate(ast.unparse(self.node.func))

    @functools.cached_property
    def _target(self):
        if methods := methods_of(self.function):
            subject = SCENE.evaluate(ast.unparse(self.node.args[0]))
            kind = next(kind for kind in type(subject).__mro__ if kind in methods)
            return _route_of(self.function, methods[kind]), methods[kind]
        return _name_of(self.function), self.function

    @property
    def route(self):
        return self._target[0]

    @functools.cached_property
    def signature(self):
        return inspect.signature(self._target[1])

    @functools.cached_property
    def _named(self):
        return set(named_arguments(self._target[1]))

    @functools.cached_property
    def trials(self):
        if not self.node.args:
            return self.listed
        name, source = next(iter(self.signature.parameters)), ast.unparse(self.node.args[0])
        if not any(getattr(n, "id", "") in SCENE.recipes for n in ast.walk(self.node.args[0])):
            return self.listed
        return {name: Trial("", name, source, scene=OTHER_SCENE), **self.listed}

    @functools.cached_property
    def _given(self):
        args = [SCENE.evaluate(ast.unparse(node)) for node in self.node.args]
        return args, {k.arg: SCENE.evaluate(ast.unparse(k.value)) for k in self.node.keywords}

    def run(self, changes, use="", *, with_text=False):
        """Make the call with some arguments changed, and return what can be seen of it."""
        bound = self.signature.bind(*self._given[0], **self._given[1])
        named = self._named & changes.keys()
        bound.arguments.update({name: changes[name] for name in named})
        others = {name: value for name, value in changes.items() if name not in named}
        with contextlib.ExitStack() as stack:
            printed = stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
            caught = stack.enter_context(warnings.catch_warnings(record=True))
            warnings.simplefilter("always", pv.PyanovaWarning)
            result = self.function(*bound.args, **{**bound.kwargs, **others})
            if isinstance(result, PreviousSettings):
                stack.enter_context(result)
            if use := use or self.use:
                result = SCENE.evaluate(use, _=result)
            if with_text:
                print(result, *(own.message for own in caught))
            return Seen(values_of(result), printed.getvalue())

    def baseline(self, context=(), use="", with_text=False):
        """Return what is seen without the argument on trial."""
        if (key := (context, use, with_text)) not in self._seen:
            given = {name: SCENE.evaluate(value) for name, value in context}
            self._seen[key] = self.run(given, use, with_text=with_text)
        return self._seen[key]

    def fault(self, trial, *, inert=False):
        """Return what is wrong with an argument, if anything."""
        use, with_text = "" if trial.mark == "!" else trial.use, inert or trial.mark in ("~", "?")
        before = self.baseline(trial.context, use, with_text)
        changes = {name: SCENE.evaluate(value) for name, value in trial.context}
        changes[trial.name] = trial.scene.evaluate(trial.value)
        try:
            after = self.run(changes, use, with_text=with_text)
        except pv.PyanovaError as error:
            if inert or trial.mark != "!" or f"has no argument {trial.name!r}" in str(error):
                return f"raises: {error}"
            is_named = re.search(rf"\b{trial.use or trial.name}\b", str(error))
            return None if is_named else f"is not named: {error}"
        if inert:
            return None if after == before else "is listed as inert, but changes the result"
        if trial.mark == "!":
            return "is not refused"
        if trial.mark == "?":
            is_named = re.search(f"ignores [^.]*'{trial.name}'", after.text)
            return None if is_named and after.values == before.values else "is not warned of"
        if trial.mark == "~":
            return None if after.text != before.text else "does not change the text"
        return None if after.values != before.values else "does not change the values"

    def accepted(self, names):
        """Return those of `names` that the call does not refuse as unknown.

        All are offered at once, and halved only if some get through.
        """
        names = set(names)
        while names and (unknown := self._refused(names)):
            names -= unknown
        if len(names) < 2:
            return names
        ordered = sorted(names)
        return self.accepted(ordered[::2]) | self.accepted(ordered[1::2])

    def _refused(self, names):
        try:
            self.run(dict.fromkeys(names, NotImplemented))
        except Exception as error:
            *_, (frame, _) = traceback.walk_tb(error.__traceback__)
            if frame.f_code is reject_unknown.__code__:  # its message names only the first
                return names & set(frame.f_locals["given"]) - set(frame.f_locals["known"])
            if isinstance(error, pv.ArgumentError):
                return names & set(re.findall(r"(?:no|values for) argument '(\w+)'", str(error)))
        return set()
