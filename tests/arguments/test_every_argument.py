"""Every public argument changes a result, is refused, or is listed with why it cannot matter."""

import functools
import importlib
import inspect
from pathlib import Path

import pytest
from arguments.inert import INERT, OPEN_ENDED
from arguments.walker import Call, named_arguments, public_routes, vocabulary

import pyanova as pv

TABLES = [
    importlib.import_module(f"arguments.{path.stem}")
    for path in sorted(Path(__file__).parent.glob("of_*.py"))
]
CALLS = [Call(text, trials) for table in TABLES for text, trials in table.CALLS.items()]
LISTED = {
    (route, name)
    for listing in (INERT, *(getattr(table, "INERT", {}) for table in TABLES))
    for routes in listing.values()
    for route, names in routes.items()
    for name in names.split()
}
pytestmark = pytest.mark.filterwarnings(
    "ignore::pyanova.PyanovaWarning", "ignore:More than 20 figures"
)


@functools.cache
def tried(route):
    return {name for call in CALLS if call.route == route for name in call.trials}


def takes_more(call):
    parameters = call.signature.parameters.values()
    return any(p.kind is inspect.Parameter.VAR_KEYWORD for p in parameters)


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.text)
def test_each_argument_has_its_effect(call):
    assert call.run({}) == call.baseline(), "Chance would pass for an effect."
    faults = {
        name: call.fault(trial, inert=(call.route, name) in LISTED)
        for name, trial in call.trials.items()
    }
    assert not [f"{name} {fault}" for name, fault in faults.items() if fault]
    with pytest.raises(pv.PyanovaError, match="no_such_keyword"):
        call.run({"no_such_keyword": 1})


def test_every_named_argument_is_tried():
    routes = public_routes()
    assert not routes.keys() - {call.route for call in CALLS}
    untried = {k: set(named_arguments(own)) - tried(k) for k, own in routes.items()}
    assert not {route: names for route, names in untried.items() if names}


def test_every_keyword_that_is_passed_on_is_tried():
    untried = {
        call.text: call.accepted(vocabulary() - tried(call.route) - set(call.signature.parameters))
        for call in CALLS
        if takes_more(call) and call.route not in OPEN_ENDED
    }
    assert not {text: names for text, names in untried.items() if names}


def test_nothing_listed_is_stale():
    assert not {(route, name) for route, name in LISTED if name not in tried(route)}
    assert OPEN_ENDED.keys() <= {call.route for call in CALLS if takes_more(call)}


@pytest.mark.parametrize(
    ("text", "trial", "fault"),
    [
        ("lm('y ~ A', d)", "qr=False", "does not change the values"),
        ("update(small)", "qr=False", "does not change the values"),  # though the call shows it
        ("lm('y ~ A', d)", "~qr=False", "does not change the text"),
        ("lm('y ~ A', d)", "!weights='w'", "is not refused"),
        ("lm('y ~ A', d)", "?weights='w'", "is not warned of"),
        ("lm('y ~ A', d)", "!gone=1", "raises"),
        ("lm('y ~ A', d)", "!subset='nothing'", "is not named"),
    ],
)
def test_the_walker_finds_a_fault(text, trial, fault):
    call = Call(text, trial)
    assert call.fault(*call.listed.values()).startswith(fault)


def test_the_walker_finds_keywords_that_no_signature_shows():
    call = Call("manova('cbind(y, y2) ~ A', d)", "")
    found = call.accepted(vocabulary() - {"formula", "data"})
    assert found == {"contrasts", "subset", "weights", "na_action", "offset"}
