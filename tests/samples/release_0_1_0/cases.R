#| format: 1
#| data: d = trial.csv, typed = typed.json

#| case: tables
fit <- lm(y ~ A * C, d)
Anova(fit); summary(fit)$r.squared
emmeans(fit, pairwise ~ A)
coef(lm(Sepal.Width ~ size + treated, typed))

#| case: tukey
honest <- TukeyHSD(aov(y ~ A * C, d))
honest
honest$A[, "p adj"]
honest$`A:C`
qtukey(0.99, 20, 2)

#| case: gls
fit <- gls(y ~ A + x, d,
  weights = varIdent(form = ~ 1 | C))
coef(fit)
emmeans(fit, ~ A)

#| case: strata-and-arrays
aov(y ~ A + Error(B), d)
summary(aov(y ~ A + Error(B), d))
tapply(d$y, d[c("A", "C", "flag")], mean)

#| case: port
#| python: d["y"].mean()
#| anova(lm("y ~ A", d)).to_frame()
mean(d$y)
cat("done\n")
anova(lm(y ~ A, d))

#| case: refusal
#| errors: expected
#| python: lm("y ~ absent", d)
lm(y ~ absent, d)
