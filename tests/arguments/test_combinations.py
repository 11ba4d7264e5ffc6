"""Arguments that matter alone, and that another argument makes idle."""

import pytest
from support import constructed

import pyanova as pv

DATA = constructed("unbalanced")
MEANS = pv.emmeans(pv.lm("y ~ A * C", DATA), "~ A * C")
RESPONSES = pv.emmeans(pv.lm("cbind(y, y2) ~ A", DATA), "~ A * rep.meas")


@pytest.mark.parametrize(
    ("call", "idle"),
    [
        (lambda **k: pv.contrast(MEANS, interaction="consec", **k), {"method": "pairwise"}),
        (lambda **k: pv.mvcontrast(RESPONSES, "consec", **k), {"side": ">"}),
        (lambda **k: pv.make_tran("log", **k), {"alpha": 3}),
        (lambda **k: pv.make_tran("scale", y=[1, 2], **k), {"beta": 3}),
        (lambda **k: pv.make_tran("boxcox", 2, **k), {"y": [1, 2]}),
        (lambda **k: pv.pairwise_t_test(DATA["y"], DATA["A"], **k), {"var_equal": True}),
        (lambda **k: pv.Anova(pv.lm("y ~ A", DATA), **k), {"icontrasts": ["contr.helmert"] * 2}),
    ],
)
def test_an_idle_argument_is_named_in_a_warning(call, idle):
    with pytest.warns(pv.PyanovaWarning, match=f"ignores .*'{next(iter(idle))}'"):
        result = call(**idle)
    assert repr(result) == repr(call())
