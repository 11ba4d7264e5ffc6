# Where NumPy and pandas would answer otherwise.
d <- data.frame(x = c(1, 4, NA, 7, 5, 3), g = factor(c("a", "a", "b", "b", "b", "c")), k = 0.1)
cbind(1, 1:6)
cbind(one = 1, two = c(1, 2), x = d$x)
rbind(0, c(1, 2), 1:4)

(d$x > 2) - (d$g == "b")
(d$x > 2) + (d$g == "b")
-(d$x > 2)
(d$x > 2) * 5
is.na(d$x) + is.na(d$x)
c(TRUE, FALSE) - c(TRUE, TRUE)
(mean(d$k) > 0) + (max(d$k) > 0)
big <- is.na(d$x)
second <- d$g == "b"
big - second
d$big <- d$x > 2
d$second <- d$g == "b"
d$big + d$second

is.list(d)
is.list(d$x)
is.list(list(a = 1))
is.list(c(a = 1))
is.list(replications(~g, d))
counts <- replications(~g, d[1:4, ])
!is.list(counts)

sd(rep(0.1, 3)) == 0
var(rep(0.7, 7)) == 0
1 / tapply(d$k, d$g, sd)
1 / aggregate(k ~ g, d, var)$k
sd(d$x)
sd(d$x, na.rm = TRUE)
sd <- sd(d$k)
1 / sd

# A comparison with a gap is NA wherever it goes.
as.numeric(factor(d$x > 4))
as.character(factor(d$x > 4, labels = c("low", "high")))
table(d$x > 4, d$g)
tapply(d$k, d$x > 4, length)
tapply(d$x > 4, d$g, mean)
mean((d$x > 4) == (d$g == "b"), na.rm = TRUE)
is.na(d$x > 4)
paste(d$x > 4)
high <- d$x > 4
high
!high
high & d$g == "b"
high | d$g == "a"
sum(high, na.rm = TRUE)
which(high)
any(high)
all(d$x > 0, na.rm = TRUE)
all(high)
nrow(subset(d, high))
mean(d$x[high], na.rm = TRUE)
ifelse(high, 1, 2)
coef(lm(x ~ g, d, subset = !high))

fit <- glm(x ~ g, poisson, d)
with(fit, pchisq(null.deviance - deviance, df.null - df.residual, lower.tail = FALSE))
with(summary(fit), 1 - deviance / null.deviance)
errors <- sqrt(diag(vcov(fit)))
cbind(estimate = coef(fit), lower = coef(fit) - 1.96 * errors)
rbind(estimate = coef(fit), errors = errors)
cbind(estimate = coef(summary(fit))[, "Estimate"])
rbind(first = coef(summary(fit))["(Intercept)", ])
sqrt(as.numeric(vcov(fit)[1:1, 1:1, drop = FALSE])) * c(1, 2)

{
  means <- list()
  for (column in c("x", "k")) means[[column]] <- mean(d[[column]], na.rm = TRUE)
}
means

data.frame(u = c(2, 5), row.names = c("p", "q"))
data.frame(d[c(2, 4), c("x", "k")], row.names = NULL)
later <- d[6:1, ]
d$cell <- interaction(later$g, later$second)
as.character(d$cell)

round(c(10.95, 0.15, 2.675, NA), 1)
round(mean(c(10.9, 11)), 1)
round(data.frame(u = c(10.95, 0.35), n = c(14L, 26L)), 1)
round(coef(summary(lm(x ~ g, d))), 2)
round(1250, -2)

library(dplyr)
trial <- data.frame(g = c("b", "a", "b", "a", "c", "c"), y = c(1, 3, 10, 30, 4, 6), n = 2)
n <- 4
as.data.frame(trial[c("y", "n")]) %>% mutate(each = y / n)
read.csv(text = "p,flag,upper\n0.01,True,TRUE\n0.2,False,FALSE") %>% mutate(low = p < n, lower = flag == "True")
p <- 0.5
read.csv(text = "p\n0.01\n0.2") %>% filter(p < 0.05)

named <- data.frame(m = c(5, 2, 9), letter = c("ab", "b", "a"), row.names = c("a", "b", "c"))
named %>% arrange(m) %>% filter(m < 9)
named %>% mutate(trt = rownames(.))
named %>% arrange(m) %>% tibble::rownames_to_column("trt")
named[trial$g, "letter"]
c(a = 1, b = 2, c = 3)[trial$g[2:3]]

for (v in "y") print(t.test(trial[[v]] ~ trial$y > 5)$p.value)
sum(chisq.test(matrix(c(12, 5, 7, 19), 2))$observed)
t.test(trial$y)[["p.value"]]
