import contextlib
import io

import pytest
from support import constructed

import pyanova as pv

DATA = constructed("unbalanced")


@pytest.mark.parametrize(
    ("r", "python"),
    [
        ("", {}),
        (", ~ A + B + z + flag", {"scope": "~ A + B + z + flag"}),
        (", trace = 0", {"trace": 0}),
    ],
    ids=["backward", "both", "silent"],
)
def test_each_step_is_printed_as_in_r(crosscheck, r, python):
    def trace(d):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            pv.step(pv.lm("y ~ A + z + flag", d), **python)
        return ["Trace:", *output.getvalue().splitlines()]

    code = f'c("Trace:", capture.output(fit <- step(lm(y ~ A + z + flag, d){r})))'
    crosscheck(code, trace, {"d": DATA})
