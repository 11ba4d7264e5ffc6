"""Versions of R and its packages, and how they stand to those that the suite has met."""

from __future__ import annotations

import re
from collections.abc import Mapping

ESSENTIAL_PACKAGES = ("car", "emmeans")
REFERENCE = {"R": "4.5.0", "car": "3.1.3", "emmeans": "1.10.7"}
# The shipped suite is known to pass on these: Debian 12, Debian 13, and CRAN's packages.
TESTED = (
    {"R": "4.2.2", "car": "3.1.1", "emmeans": "1.8.4.1"},
    REFERENCE,
    {"R": "4.5.0", "car": "3.1.5", "emmeans": "2.0.5"},
)


def describe_versions(versions: Mapping[str, str]) -> str:
    """Return "R 4.5.0, car 3.1.3, emmeans 1.10.7"."""
    return ", ".join(f"{k} {versions[k]}" for k in REFERENCE if k in versions)


def version_parts(version: str) -> tuple[int, ...]:
    """Return a version in a form that can be ordered."""
    return tuple(map(int, re.findall(r"\d+", version)))


def meets(versions: Mapping[str, str], requirement: str) -> bool:
    """Return whether "emmeans" is installed, or "emmeans 1.10" in that version or a later one."""
    package, _, least = requirement.partition(" ")
    return package in versions and version_parts(versions[package]) >= version_parts(least)


def is_tested(versions: Mapping[str, str]) -> bool:
    """Return whether the shipped suite is known to pass on just these versions."""
    return {name: versions.get(name) for name in REFERENCE} in TESTED


def newer_than_known(versions: Mapping[str, str]) -> str:
    """Return a remark if something is newer than any version that we know, and otherwise "".

    >>> newer_than_known({"R": "4.5.2", "emmeans": "2.0.5"})
    ''
    """
    newer = []
    for name, known in TESTED[-1].items():
        places = 2 if name == "R" else None  # R's patch releases only mend
        if version_parts(versions.get(name, ""))[:places] > version_parts(known)[:places]:
            newer.append(f"{name} {versions[name]} is newer than any that we know ({known}).")
    advice = "Differences of wording are listed apart, and do not fail the run."
    return " ".join([*newer, advice]) if newer else ""
