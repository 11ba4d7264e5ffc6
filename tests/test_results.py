"""What holds for every public function and every kind of result."""

import dataclasses
import importlib
import inspect
import pkgutil

import pytest

import pyanova as pv
import pyanova.sas
from pyanova.display.results import Parts, Result
from pyanova.sas.procedure import ProcGlm

PACKAGES = """afex agricolae broom classical comparisons core diagnostics distributions experiments
    explain means models performance plots rstatix sas terms"""
MODULES = [
    importlib.import_module(found.name)
    for package in (importlib.import_module(f"pyanova.{name}") for name in PACKAGES.split())
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
]
RECORDS = [
    kind
    for module in MODULES
    for kind in vars(module).values()
    if isinstance(kind, type)
    and kind.__module__ == module.__name__
    and dataclasses.is_dataclass(kind)
]
STATEMENTS = ("ss", "solution", "estimate", "contrast", "lsmeans", "lsmestimate", "means")
FUNCTIONS = [
    function
    for function in (
        *(getattr(pv, name) for name in pv.__all__),
        pyanova.sas.proc_glm,
        *(getattr(ProcGlm, name) for name in STATEMENTS),
    )
    if inspect.isfunction(function) and function.__module__ in {m.__name__ for m in MODULES}
]


def test_records_cannot_be_changed():
    # Fits and grids share their parts, and cache what follows from them.
    assert [kind for kind in RECORDS if not kind.__dataclass_params__.frozen] == []


def test_records_of_arrays_compare_by_identity():
    # Comparing by fields would raise on the arrays, and `fit in fits` with it.
    holders = [
        kind
        for kind in RECORDS
        if issubclass(kind, Result)
        or any(
            word in field.type
            for field in dataclasses.fields(kind)
            for word in ("Floats", "Integers", "EffectModel", "CellSummary", "pd.", "Piece")
        )
    ]
    assert [kind for kind in holders if kind.__eq__ is not object.__eq__] == []


def test_results_print_as_in_r_and_not_as_their_fields():
    results = [kind for kind in RECORDS if issubclass(kind, Result | Parts)]
    assert [
        kind for kind in results if kind.__repr__ not in (Result.__repr__, Parts.__repr__)
    ] == []


def test_a_call_that_does_not_fit_the_signature_is_an_argument_error():
    def is_explained(function):
        kinds = {p.kind for p in inspect.signature(function).parameters.values()}
        if not kinds or inspect.Parameter.VAR_POSITIONAL in kinds or function in unchecked:
            return True
        with pytest.raises(TypeError) as raised:
            function(*[None] * 40)
        return isinstance(raised.value, pv.ArgumentError)

    unchecked = (pv.mcp, pv.emm_options)  # these take any keyword
    assert [function for function in FUNCTIONS if not is_explained(function)] == []


def test_arguments_can_be_named_as_in_r():
    def unnamed(function):
        parameters = inspect.signature(function).parameters.values()
        return [p.name for p in parameters if p.kind is p.POSITIONAL_ONLY]

    assert [f for f in FUNCTIONS if unnamed(f) and f is not pv.emm_options] == []


@pytest.mark.parametrize("formula", ["y ~ 1", "y ~ g", "cbind(y, w) ~ g"])
def test_an_aov_fit_of_one_row_prints_as_in_r(formula):
    fit = pv.aov(formula, {"y": [3, 4], "g": ["a", "b"], "w": [0, 2]}, weights="w")
    assert repr(fit).splitlines()[-4:] == [
        "Terms:",
        "                <empty>",
        "Sum of Squares        0",
        "Deg. of Freedom       0",
    ]
