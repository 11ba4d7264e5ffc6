"""What is installed, and how to get what is not."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from importlib import metadata

from crosscheck.errors import RUnavailableError
from crosscheck.oracle.process import RProcess
from crosscheck.oracle.versions import ESSENTIAL_PACKAGES, version_parts

_R_PACKAGES = (
    "car emmeans multcomp multcompView mvtnorm nlme MASS effectsize lme4 lmerTest pbkrtest".split()
)


def _version_of(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "missing"


def _r_version() -> str | None:
    if not (program := shutil.which("R")):
        return None
    printed = subprocess.run([program, "--version"], capture_output=True, text=True, timeout=60)
    found = re.search(r"\d+\.\d+\.\d+", printed.stdout)
    return found[0] if found else None


def diagnose() -> tuple[list[str], bool]:
    """Return the lines of a report, and whether live R can be used."""
    r = _r_version()
    versions = {"Python": sys.version.split()[0]}
    versions |= {k: _version_of(k) for k in ("pyanova-stats", "numpy", "scipy", "pandas")}
    versions |= {"R": r or "missing", "rpy2": _version_of("rpy2")}
    cures, packages = [], {}
    try:
        with RProcess(attach=False) as process:
            packages = process.versions
    except RUnavailableError as problem:
        cures.append(str(problem))
        if r is None:
            cures.append(
                "Install R. On Debian and Ubuntu: sudo apt-get install r-base-dev libtirpc-dev "
                "r-cran-car r-cran-emmeans r-cran-multcomp r-cran-multcompview"
            )
        suitable = "rpy2==3.5.17" if r and version_parts(r) < (4, 5) else "rpy2>=3.6"
        cures.append(
            "Then build rpy2 against that R: pip install --force-reinstall --no-cache-dir "
            f'"{suitable}" '
            "(3.5.17 suits R before 4.5, and 3.6 suits later ones)."
        )
    else:
        versions |= {name: packages.get(name, "missing") for name in ("R", *_R_PACKAGES)}
        if missing := [f'"{name}"' for name in _R_PACKAGES if name not in packages]:
            cures.append(
                f"For the missing packages, in R: install.packages(c({', '.join(missing)}))"
            )
    ready = all(name in packages for name in ESSENTIAL_PACKAGES)
    verdict = "Live R works." if ready else "Live R does not work; recorded answers still do."
    lines = [f"{name:14} {version}" for name, version in versions.items()]
    return [*lines, "", verdict, *cures], ready
