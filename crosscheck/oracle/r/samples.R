# Tests on samples, car's checks of assumptions and multcompView's letters: their descriptions, and
# their second run.

# A simulated p-value is shown to Python for its text, and counts as not compared.
without_simulated <- function(described, part, lent) {
  described$parts <- c(described$parts, list(list(name = scalar(part), value = opaque("simulated p-value"))))
  described$cosmetic <- c(described$cosmetic, lent)
  described
}

describe_test <- function(x) {
  is_simulated <- any(grepl("simulated p-value", x$method))
  shown <- c("statistic", "parameter", if (!is_simulated) "p.value", "conf.int", "estimate", "null.value", "stderr")
  counts <- c("observed", "expected", "residuals", "stdres")
  described <- lend(components(x, shown, "alternative", "method", counts), data_name = x$data.name)
  if (is_simulated) without_simulated(described, "p.value", list(p_value = scalar(x$p.value))) else described
}

describers <- c(describers, list(
  htest = describe_test,
  power.htest = function(x) components(x, names(x)),
  outlierTest = function(x) components(x, names(x)),
  chisqTest = function(x) components(x, "ChiSquare", "Df", "p"),
  durbinWatsonTest = function(x) {
    described <- components(x, "r", "dw", "alternative")
    if (is.null(x$p)) described else without_simulated(described, "p", list(p = x$p))
  },
  powerTransform = function(x) components(x, "lambda", "roundlam", "value", "family"),
  summary.powerTransform = function(x) as_parts(x, list(result = x$result, tests = with_numeric_pval(x$tests))),
  power_tests = function(x) framed(x, with_numeric_pval(x)),
  multcompLetters = function(x) components(x, names(x))
))

# car keeps these p-values as rounded text.
with_numeric_pval <- function(tests) transform(plain_frame(tests), pval = pchisq(LRT, df, lower.tail = FALSE))

# R cuts the series of Kolmogorov's limit short.
with_whole_series <- function(test, frame) {
  if (!startsWith(test$method, "Asymptotic") || test$alternative != "two-sided" || !is_second_run("series")) return(test)
  sizes <- c(length(frame$x), if (is.numeric(frame$y)) length(frame$y))
  squared <- unname(test$statistic)^2 / sum(1 / sizes)
  if (squared > 0.01) test$p.value <- min(1, 2 * sum((-1)^(0:199) * exp(-2 * (1:200)^2 * squared)))
  test
}

# R takes these tails from 1, which leaves a small one few digits or none.
has_lost_digits <- function(test) isTRUE(test$p.value < 1e-6) && is_second_run("complement")

tails_tested <- function(test) if (startsWith(test$alternative, "two")) 2 else 1

with_upper_f_tail <- function(test, frame) {
  if (!isTRUE(test$statistic > 1) || test$alternative == "less" || !has_lost_digits(test)) return(test)
  upper <- stats::pf(test$statistic, test$parameter[1], test$parameter[2], lower.tail = FALSE)
  replace(test, "p.value", tails_tested(test) * unname(upper))
}

with_mirrored_kendall <- function(test, frame) {
  if (!identical(names(test$statistic), "T") || !isTRUE(test$estimate > 0) || !has_lost_digits(test)) return(test)
  mirrored <- stats::cor.test(frame$x, -frame$y, "less", "kendall", exact = TRUE)
  replace(test, "p.value", tails_tested(test) * mirrored$p.value)
}

# The sum of Birnbaum and Tingey (1951). This far out, a sample all but never crosses both bounds.
with_summed_kolmogorov <- function(test, frame) {
  if (!startsWith(test$method, "Exact one-sample") || !has_lost_digits(test)) return(test)
  n <- length(frame$x)
  d <- unname(test$statistic)
  j <- 0:floor(n * (1 - d))
  replace(test, "p.value", tails_tested(test) * d * sum(choose(n, j) * (1 - d - j / n)^(n - j) * (d + j / n)^(j - 1)))
}

# R sums the noncentral F only to 1e-9. It is a Poisson mixture of central ones.
noncentral_f_tail <- function(q, df1, df2, ncp, lower) {
  if (!isTRUE(all(is.finite(c(q, df1, df2, ncp)), q > 0, ncp >= 0))) return(NULL)
  if (!is_second_run("noncentral F")) return(NULL)
  mapply(function(q, df1, df2, half) {
    if (half > 1e6) return(as.double(!lower))
    k <- stats::qpois(1e-20, half):(stats::qpois(1e-20, half, lower.tail = FALSE) + 50)
    sum(stats::dpois(k, half) * stats::pbeta(df2 / (df2 + df1 * q), df2 / 2, df1 / 2 + k, lower.tail = !lower))
  }, q, df1, df2, ncp / 2)
}

# car's search for powers stops at about four digits.
with_converged_powers <- function(found, frame) {
  if (!isTRUE(run$seeks_powers) || !is_second_run("optimiser")) return(found)
  objective <- eval(quote(function(at) fn(at, ...)), frame)
  before <- found$value
  for (round in 1:3) found$par <- newton_step(found$par, objective) * (1 + 1e-10)
  found$value <- objective(found$par)
  found$hessian[] <- -accurate_hessian(function(at) -objective(at), found$par)
  note_criteria(before, found$value)
  found
}

adapt_tests_on_samples <- function(package) {
  if (package == "stats") {
    tap_result("stats", "ks.test.default", function(test, frame) with_summed_kolmogorov(with_whole_series(test, frame), frame))
    tap_result("stats", "var.test.default", with_upper_f_tail)
    tap_result("stats", "cor.test.default", with_mirrored_kendall)
    tap("stats", "pf", bquote(
      if (!missing(ncp) && !log.p && length(exact <- .(noncentral_f_tail)(q, df1, df2, ncp, lower.tail))) return(exact)
    ))
    tap_result("stats", "optim", with_converged_powers)
  }
  if (package == "car") {
    tap("car", "estimateTransform.default", bquote({
      assign("seeks_powers", TRUE, .(run))
      on.exit(assign("seeks_powers", FALSE, .(run)))
    }))
    tap_result("car", "testTransform.powerTransform", function(tests, frame) structure(tests, class = c("power_tests", class(tests))))
  }
}
