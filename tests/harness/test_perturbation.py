"""Change any one cell, label or NA of a recorded answer, and the verdict changes."""

import copy
import dataclasses
import random

import pytest

from crosscheck.cases.files import SHIPPED_CASES, find_cases
from crosscheck.checking import check
from crosscheck.oracle.recordings import RecordedOracle

CASES = find_cases([SHIPPED_CASES])
FILES = sorted({case.path.stem for case in CASES})
ORACLE = RecordedOracle()
CHANGES_FOR_EACH_FILE = 25


def places_in(described, path):
    """Yield the kind and the path of each cell and label of a description."""
    for key, kind in [
        ("numbers", "number"),
        ("text", "label"),
        ("names", "label"),
        ("rows", "label"),
    ]:
        for place, cell in enumerate(described.get(key) or ()):
            yield "NA" if cell is None else kind, (*path, key, place)
    for axis, labels in enumerate(described.get("dimnames") or ()):
        yield from (("label", (*path, "dimnames", axis, k)) for k in range(len(labels or ())))
    for place, column in enumerate(described.get("columns", ())):
        if column["name"] is not None:
            yield "label", (*path, "columns", place, "name")
        yield from places_in(column, (*path, "columns", place))
    for place, part in enumerate(described.get("parts", ())):
        yield "label", (*path, "parts", place, "name")
        yield from places_in(part["value"], (*path, "parts", place, "value"))


def perturbed(cell, key, generator):
    if cell is None:
        return 1.5 if key == "numbers" else "x"
    if key != "numbers":
        return f"x{cell}"
    if generator.random() < 0.3:
        return None
    # The step is past the widest tolerance, which is that of the multivariate t.
    return 1.0 if isinstance(cell, str) else cell + 0.02 * max(abs(cell), 1)


def with_change(steps, path, value):
    steps = holder = copy.deepcopy(steps)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    return steps


@pytest.mark.parametrize("file", FILES)
def test_any_change_to_an_answer_changes_its_verdict(file):
    generator = random.Random(file)
    cases = [case for case in CASES if case.path.stem == file]
    for case in generator.choices(cases, k=CHANGES_FOR_EACH_FILE):
        answer, before = ORACLE.answer(case), check(case, ORACLE)
        by_kind = {}
        for index, step in enumerate(answer.steps):
            for group in (
                ("shown", "assigned") if before.verdicts[index].status == "identical" else ()
            ):
                for number, result in enumerate(step.get(group, ())):
                    for kind, path in places_in(
                        result.get("value", {}), (index, group, number, "value")
                    ):
                        by_kind.setdefault(kind, []).append(path)
        if not by_kind:  # it only refuses
            continue
        path = generator.choice(generator.choice(list(by_kind.values())))
        cell = answer.steps
        for key in path:
            cell = cell[key]
        value = perturbed(cell, path[-2], generator)
        spoilt = dataclasses.replace(
            answer,
            steps=with_change(answer.steps, path, value),
            refined=answer.refined and with_change(answer.refined, path, value),
        )
        after = check(case, type("Spoilt", (), {"answer": lambda case, own=spoilt: own}))
        verdict = after.verdicts[path[0]]
        assert verdict.status != "identical" or "not compared" in verdict.detail, (
            case.id,
            path,
            value,
        )
