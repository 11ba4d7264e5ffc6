"""The evidence for known differences at which one side has no answer, or R's is arbitrary."""

import math

import numpy as np
import pandas as pd
import pytest
from support import constructed

import pyanova as pa
from crosscheck import compare

pytestmark = pytest.mark.live_r
D = constructed("unbalanced")
BY_A = "weights = varIdent(form = ~ 1 | A)"

# R's answer to the question put another way, and ours to the question at which R stops.
REPHRASED = {
    "lme with an unused level": (
        "Anova(lme(y ~ A + x, d, ~ 1 | B))",
        """import pandas as pd
e = d.assign(A=pd.Categorical(d["A"], [*sorted(set(d["A"])), "spare"]))
print(Anova(lme("y ~ A + x", e, "~ 1 | B")))""",
    ),
    "lme4": (
        """options(contrasts = c("contr.sum", "contr.poly"))
d$flag <- factor(d$flag); d$g <- paste(d$A, d$dose)
anova(lmer(y ~ flag * C + (1 | g), d))""",
        """options(contrasts=["contr.sum", "contr.poly"])
print(anova(lmer("y ~ flag * C + (1 | A:factor(dose))", d)))""",
    ),
    "lmerTest with an aliased term": (
        """e <- transform(d, a = factor(A == A[1]), b = factor(B == B[1]), h = factor(x > mean(x)))
e <- e[e$a == "FALSE" | e$b == "FALSE", ]
anova(lmer(y ~ (a + b) * h + (1 | dose), e), type = 2)[c("a:h", "b:h"), "F value"]""",
        """e = d.assign(a=d["A"] == d["A"].iloc[0], b=d["B"] == d["B"].iloc[0])
e = e.assign(h=d["x"] > d["x"].mean()).query("~(a & b)")
table = anova(lmer("y ~ a * b * h + (1 | dose)", e), type=2)
print(table["F value"][["a:h", "b:h"]].to_numpy())""",
    ),
    "backticks": (
        f"unname(coef(gls(y ~ A + x, d, {BY_A})))",
        """e = d.rename(columns={"A": "dry mass"})
groups = varIdent(form="~ 1 | `dry mass`")
print(coef(gls("y ~ `dry mass` + x", e, weights=groups)).to_numpy())""",
    ),
    "one level in backticks": (
        'emmeans(lm(y ~ A + B, d), ~ A, at = list(B = "b2"))',
        """fit = lm("y ~ A + `dry mass`", d.rename(columns={"B": "dry mass"}))
print(emmeans(fit, "A", at={"dry mass": "b2"}))""",
    ),
    "a call in a term": (
        "d$f <- factor(d$dose); as.vector(replications(~ f, d)$f)",
        'print(replications("~ factor(dose)", d)["factor(dose)"].to_numpy())',
    ),
    "aliasing": (
        "summary(as.glht(pairs(emmeans(lm(y ~ C + x, d), ~ C))), test = univariate())",
        """fit = lm("y ~ C + x + twice", d.assign(twice=2 * d["x"]))
print(summary(as_glht(pairs(emmeans(fit, "C"))), test=univariate()))""",
    ),
    "a covariate": (
        'model.tables(aov(y ~ A + x, d), cterms = "A")$tables$A[1:3]',
        'print(model_tables(aov("y ~ A + x", d)).tables["A"])',
    ),
    "nesting": (
        'j <- joint_tests(lm(y ~ A / B + C, d), by = c("A", "B")); sort(j$p.value)',
        'print(sorted(joint_tests(lm("y ~ A / B + C", d), by="B")["p.value"]))',
    ),
    "text in mcp": (
        'd$C <- factor(d$C); coef(glht(lm(y ~ C, d), mcp(C = "Tukey")))',
        'print(coef(glht(lm("y ~ C", constructed("unbalanced")), mcp(C="Tukey"))))',
    ),
    "a gap": (
        'e <- d[-2, ]; se.contrast(aov(y ~ A, e), list(e$A == "ctl", e$A == "low"))',
        """fit = aov("y ~ A", d.assign(y=d["y"].mask(d.index == 1)))
print(se_contrast(fit, [d["A"] == "ctl", d["A"] == "low"]))""",
    ),
    "an unused level": (
        f"Anova(gls(y ~ A + x, d, {BY_A}))",
        """e = d.assign(A=factor(d["A"], ["ctl", "high", "low", "spare"]))
print(Anova(gls("y ~ A + x", e, weights=varIdent(form="~ 1 | A"))))""",
    ),
    "a response like a call": (
        """d$high <- d$y > mean(d$y)
summary(pairs(emmeans(glm(high ~ C, binomial, d), ~ C)))$estimate""",
        """means = emmeans(glm("y > mean(y) ~ C", binomial, d), "C")
print(summary(pairs(means, type="response"))["estimate"].to_numpy())""",
    ),
    "a row of weight 0": (
        'coef(glm(y ~ x, poisson(link = "identity"), data.frame(x = 1:4, y = c(2, 5, 9, 11))))',
        """e = {"x": [-9, 1, 2, 3, 4], "y": [1, 2, 5, 9, 11], "w": [0, 1, 1, 1, 1]}
print(coef(glm("y ~ x", poisson("identity"), e, weights="w")))""",
    ),
    "Wald without residual df": (
        'coef(summary(glm(c(3, 12) ~ c("a", "b"), poisson)))[2, "z value"]^2',
        """fit = glm("y ~ g", poisson, {"g": ["a", "b"], "y": [3, 12]})
print(Anova(fit, test_statistic="Wald")["Chisq"].item())""",
    ),
    "Wald with aliasing": (
        'Anova(glm(y ~ C + x, Gamma, d), test.statistic = "Wald")$Chisq',
        """fit = glm("y ~ C + x + I(2 * x)", Gamma, d)
print(Anova(fit, test_statistic="Wald")["Chisq"].to_numpy()[:2])""",
    ),
    "an empty nest": (
        """d$site <- paste0(d$A, d$B)
s <- summary(emmeans(lm(y ~ A * site / C, d), ~ site)); sort(s$emmean / s$SE)""",
        """means = emmeans(lm("y ~ A * site / C", d.assign(site=d["A"] + d["B"])), "site")
print(sorted(summary(as_glht(means), test=univariate()).test.tstat))""",
    ),
    "a covariate of two values": (
        """d$two <- 1 + d$flag
emmeans(lm(y ~ A + two, d), ~ A, cov.reduce = two ~ A, cov.keep = character())""",
        """fit = lm("y ~ A + two", d.assign(two=1 + d["flag"]))
print(emmeans(fit, "A", cov_reduce="two ~ A"))""",
    ),
    "nearly equal values": (
        """y <- c(1, 2, 4, 7, 7.00001); g <- c("a", "a", "a", "b", "b")
as.vector(tapply(residuals(lm(y ~ g - 1))^2, g, mean) / c(3, 2))""",
        """fit = lm("y ~ g - 1", {"g": list("aaabb"), "y": [1, 2, 4, 7, 7.00001]})
print(hccm(fit, "hc0").to_numpy().diagonal())""",
    ),
    "a covariate far from 0": (
        """far <- 1e3 + d$x / 100; X <- model.matrix(~ A + far - 1, d)
deviance(lm(d$y ~ X[, 4] - 1)) - deviance(lm(d$y ~ X - 1))""",
        """fit = lm("y ~ A * far - 1", d.assign(far=1e3 + d["x"] / 100))
print(Anova(fit)["Sum Sq"]["A"])""",
    ),
    "reflections below the triangle": (
        """e <- data.frame(S = gl(4, 6), B = gl(2, 3, 24), G = gl(3, 1, 24, ordered = TRUE))
e$y <- 0:23
fit <- aov(y ~ B + G + Error(S / (B * G)), e[-3, ])
for (k in names(fit)) if (length(fit[[k]]$qr)) fit[[k]]$qr$qr[lower.tri(fit[[k]]$qr$qr)] <- 0
eff.aovlist(fit)""",
        """e = dict(S=gl(4, 6), B=gl(2, 3, 24), G=gl(3, 1, 24, ordered=True), y=range(24))
print(eff_aovlist(aov("y ~ B + G + Error(S / (B * G))", e, subset="y != 2")))""",
    ),
    "a scope": (
        'f <- lm(y ~ A / C * flag, d); drop1(f, attr(terms(f), "term.labels"))',
        'print(drop1(lm("y ~ A / C * flag", d), ". ~ ."))',
    ),
}


@pytest.mark.parametrize(("r", "python"), REPHRASED.values(), ids=REPHRASED)
def test_r_gives_our_answer_to_the_question_put_another_way(r, python):
    python = "from support import constructed\n" + python
    result = compare(r, python, {"d": D}, known_differences=True)
    assert result.ok, result


SMALL = """
e <- data.frame(g = c("a", "a", "b", "b"), u = c(1, 2, 4, 7), v = c(3, 1, 2, 6), w = c(5, 9, 2, 3))
"""
ARBITRARY = {
    "a variance rests on its start": """
        e$g[3] <- "a"
        se <- function(start) vcov(gls(u ~ g, e, weights = varIdent(c(b = start), ~ 1 | g)))
        se(5)[2, 2] > 10 * se(1)[2, 2]""",
    "T squared rests on the order of the responses": """
        square <- function(y) mvcontrast(emmeans(lm(y ~ g, e), ~ g * rep.meas), "consec")$T.square
        abs(square(with(e, cbind(u, v, w))) - square(with(e, cbind(w, v, u)))) > 1""",
    "a standard error rests on the scale of the weights": """
        se <- function(k) se.contrast(aov(u ~ g, e, weights = k * w), list(e$g == "a", e$g == "b"))
        abs(se(4) / se(1) - 1) > 0.1""",
    "a saturated profile is not finite": """
        !any(is.finite(boxcox(lm(u ~ g, e[2:3, ]), plotit = FALSE, lambda = 0:1)$y))""",
    "a group without a coefficient has the mean 0": """
        fit <- lm(u ~ g - 1, e, weights = c(0, 0, 1, 1))
        predict(qdrg(~ g - 1, e, coef(fit), vcov(fit), df = 1))[1] == 0""",
    "a nested factor has no comparison": """
        d$C <- factor(d$C)
        all(glht(lm(y ~ A / C, d), mcp(C = "Tukey"))$linfct == 0)""",
}


@pytest.mark.parametrize("claim", ARBITRARY.values(), ids=ARBITRARY)
def test_what_we_withhold_is_arbitrary_in_r(claim):
    result = compare(SMALL + claim, lambda d: True, {"d": D})
    assert result.ok, result


def test_where_nlme_gives_up_its_likelihood_is_just_short_of_ours():
    visits = constructed("visits")
    ours = pa.lme("y ~ visit + x", visits, "~ x | id").logLik
    r = f"""
        fit <- lme(y ~ visit + x, d, ~ x | id, control = list(returnObject = TRUE))
        fit$logLik < {ours!r} && fit$logLik > {ours!r} - 0.01"""
    result = compare(r, lambda d: True, {"d": visits})
    assert result.ok, result


def test_where_the_profile_of_glm_gives_up_our_limits_are_on_it():
    data = pd.DataFrame({"x": range(1, 7), "y": [1, 0, 2, 4, 3, 9]})
    limits = pa.confint(pa.glm("y ~ x", pa.poisson("sqrt"), data), "x").to_numpy()[0].tolist()
    r = f"""
        least <- deviance(glm(y ~ x, poisson("sqrt"), d))
        held <- function(b) glm(y ~ offset(b * x), poisson("sqrt"), d, start = 1, epsilon = 1e-12)
        rises <- sapply(c({limits[0]!r}, {limits[1]!r}), function(b) deviance(held(b))) - least
        all(abs(rises - qchisq(0.95, 1)) < 1e-5)"""
    result = compare(r, lambda d: True, {"d": data})
    assert result.ok, result


def test_polynomial_contrasts_of_many_levels_are_the_smallest_whole_numbers():
    data = pd.DataFrame({"g": np.tile(np.arange(36), 2), "y": np.arange(72.0) ** 0.5})
    contrasts = pa.contrast(pa.emmeans(pa.lm("y ~ factor(g)", data), "g"), "poly")
    columns = pa.coef(contrasts).filter(like="c.").to_numpy().T
    for degree, column in enumerate(columns, 1):
        whole = [round(value) for value in column]
        assert whole == column.tolist() and math.gcd(*whole) == 1
        assert not np.diff(whole, degree + 1).any()
        assert all(sum(k * x**p for x, k in enumerate(whole)) == 0 for p in range(degree))


def test_a_global_test_without_residual_df_has_no_p_value():
    family = pa.glht(pa.lm("y ~ g", {"g": ["a", "b"], "y": [1, 3]}))
    assert pa.summary(family, test=pa.Chisqtest()).table["Pr(>Chisq)"].isna().all()
