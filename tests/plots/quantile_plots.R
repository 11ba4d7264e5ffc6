#| format: 1
# The points that car's qqPlot names. These need matplotlib, so the shipped suite cannot hold them.
#| data: d = balanced.csv | unbalanced.csv | missing.csv
fit <- lm(y ~ A * C + x, d)

#| case: quantile-plots
qqPlot(d$y)
qqPlot(fit, simulate = FALSE, col = "red")
qqPlot(residuals(fit), id = list(n = 3), main = "Residuals")
qqPlot(d$z, distribution = "t", df = 4, envelope = 0.9)
