# Generalized linear models of stats and MASS: their descriptions, and their second run.

# A deviance is a difference of sums, whose rounding goes with the counts or the weights.
size_of_deviance <- function(fit) {
  sizes <- switch(fit$family$family, gaussian = , inverse.gaussian = , quasi = 0, Gamma = 1, pmax(fit$y, 1))
  max(sum(fit$prior.weights * sizes), Filter(is.finite, fit$null.deviance))
}

describe_glm <- function(x) {
  parts <- c("coefficients", "rank", "df.residual", "deviance", "null.deviance", "theta")
  errors <- if (x$rank) sqrt(diag(suppressWarnings(stats::vcov(x))))[names(x$coefficients)]
  described <- with_facts(components(x, parts), errors = errors, total = size_of_deviance(x))
  if (is.null(x$theta)) described else lend(described, `_last_theta` = x$call$init.theta)
}

describe_glm_summary <- function(x) {
  if (!nrow(x$coefficients)) x$coefficients <- x$cov.unscaled <- NULL
  parts <- c(
    "coefficients", "aliased", "dispersion", "deviance", "null.deviance", "df.residual", "df.null",
    "aic", "cov.unscaled", "theta", "SE.theta"
  )
  # With theta, the count is of the last of several fits, and says nothing of the model.
  described <- with_facts(components(x, parts, if (is.null(x$theta)) "iter"), total = run$size_of_deviance)
  if (is.null(x$theta)) described else lend(described, iter = x$iter, `_last_theta` = x$call$init.theta)
}

describe_table_of_terms <- describers$anova
describers$anova <- function(x) {
  is_of_deviance <- any(c("Deviance", "LR Chisq") %in% names(x)) || any(grepl("^Error estimate based on", attr(x, "heading")))
  with_facts(describe_table_of_terms(x), deviance = if (is_of_deviance) run$size_of_deviance)
}

describers <- c(describers, list(
  Anova = describe_table_of_terms,  # of glm.nb fits
  glm = describe_glm,
  summary.glm = describe_glm_summary,
  model_residuals = function(x) with_facts(components(x, "residuals"), size = x$size, squares = x$squares),
  family = function(x) components(x, "family", "link")
))

# glm.nb() stops when theta moves by less than 1e-4, and takes its error from the step before.
converged_control <- function(control) {
  if (!is_second_run("optimiser")) return(control)
  list(epsilon = structure(1e-13, usual = control$epsilon), maxit = max(100, control$maxit), trace = FALSE)
}

# glm.fit() takes its bound for aliasing from epsilon, so only the turns with theta get the finer one.
with_usual_epsilon <- function(control) {
  if (!is.null(usual <- attr(control$epsilon, "usual"))) control$epsilon <- usual
  control
}

# R wants a possible mean even for a row that counts for nothing.
note_unweighted_rows <- function(weights, family) {
  if (any(weights == 0) && !family$link %in% c("logit", "probit", "cauchit", "cloglog")) is_second_run("mean of no weight")
}

# With separation, weights rest on 1 - mu near 1e-9, and so have only seven digits. What is worked
# out from them is then held to the tolerance of an iterative fit, and so must be seen to move.
seen_to_move <- function(fit, frame) {
  if (!eval(quote(missing(family)), frame)) run$size_of_deviance <- size_of_deviance(fit)
  means <- fit$fitted.values[fit$prior.weights > 0]
  is_separated <- any(means < 1e-5 & fit$y[fit$prior.weights > 0] == 0) ||
    (grepl("binomial$", fit$family$family) && any(means > 1 - 1e-5))
  has_theta <- startsWith(fit$family$family, "Negative") && "optimiser" %in% run$routines
  if (!fit$rank || !isTRUE(is_separated || has_theta) || !is_second_run("optimiser")) return(fit)
  for (name in c("coefficients", "residuals", "weights", "fitted.values", "linear.predictors")) {
    fit[[name]] <- fit[[name]] * (1 - 1e-12)
  }
  fit$qr$qr <- fit$qr$qr * (1 + 1e-12)
  fit
}

# The residuals of a saturated fit are rounding errors, on the scale of the response.
# Standardized ones divide those by the root of the dispersion times 1 - `hat`, which is rounded too.
remember_residuals <- function(values, fit, type, hat = NULL) {
  if (!is.double(values) || is.null(fit$y)) return()
  size <- 10 * max(abs(fit$y), sqrt(abs(fit$y * fit$prior.weights)), 1)
  squares <- if (identical(type, "deviance")) size_of_deviance(fit)
  if (length(hat) == length(values)) {
    variances <- ifelse(is.finite(values), suppressWarnings(summary(fit))$dispersion * (1 - hat), 1)
    size <- size / sqrt(variances) + ifelse(is.finite(values), abs(values) / (1 - hat), 0)
    squares <- if (length(squares)) squares / variances
  }
  remember_result(structure(list(residuals = as.vector(values), size = size, squares = squares), class = "model_residuals"))
}

# The least deviance on some columns `x`, by scoring that takes only the steps that lower it.
descended <- function(fit, x, offset, beta) {
  family <- fit$family
  deviance_at <- function(beta) {
    eta <- drop(x %*% beta) + offset
    is_valid <- family$valideta(eta) && family$validmu(family$linkinv(eta))
    if (is_valid) sum(family$dev.resids(fit$y, family$linkinv(eta), fit$prior.weights)) else Inf
  }
  least <- deviance_at(beta)
  for (round in seq_len(if (is.finite(least) && ncol(x)) 1000 else 0)) {
    eta <- drop(x %*% beta) + offset
    mu <- family$linkinv(eta)
    weights <- fit$prior.weights * family$mu.eta(eta)^2 / family$variance(mu)
    step <- stats::lm.wfit(x, (fit$y - mu) / family$mu.eta(eta), weights, tol = 1e-11)$coefficients
    step[is.na(step)] <- 0
    share <- Find(function(own) isTRUE(deviance_at(beta + own * step) < least), 2^-(0:30))
    if (is.null(share)) break
    before <- least
    least <- deviance_at(beta <- beta + share * step)
    if (before - least < 1e-13 * (least + 0.1)) break
  }
  list(beta = beta, deviance = least)
}

# confint() reads its limits off a spline through a few points of the profile, which is good to
# three or four digits if their fits converge. This follows the profile to where it crosses.
limit_on_profile <- function(fit, name, rough, side, height) {
  if (is.na(stats::coef(fit)[[name]])) return(rough)
  known <- stats::na.omit(stats::coef(fit))
  x <- stats::model.matrix(fit)[, names(known), drop = FALSE]
  others <- names(known) != name
  covariance <- stats::vcov(fit)[names(known), name]
  dispersion <- summary(fit)$dispersion
  miss <- function(value) {
    start <- known + covariance / covariance[!others] * (value - known[!others])
    offset <- value * x[, name] + if (is.null(fit$offset)) 0 else fit$offset
    held <- descended(fit, x[, others, drop = FALSE], offset, start[others])
    excess <- min((held$deviance - fit$deviance) / dispersion - height^2, 1e3)
    if (excess < 0) known[] <<- replace(start, others, held$beta)
    excess
  }
  centre <- known[[name]]
  step <- if (is.na(rough)) side * sqrt(covariance[!others]) / 2 else (rough - centre) / 3.9
  found <- try(silent = TRUE, {
    around <- centre + step * (Position(function(k) miss(centre + k * step) > 0, 1:60) - 1:0)
    stats::uniroot(miss, around, tol = 1e-10 * abs(step))
  })
  if (is.list(found) && abs(found$f.root) < 1e-4) found$root else rough
}

# theta.ml() takes Newton's steps in full, and so can run off from a peak that is far higher.
at_highest_theta <- function(theta, frame) {
  if (!isTRUE(run$accurate) || (is.null(attr(theta, "warn")) && theta < 1e4)) return(theta)
  depth <- function(own) -sum(frame$weights * suppressWarnings(stats::dnbinom(frame$y, own, mu = frame$mu, log = TRUE)))
  on_log <- function(own) depth(exp(own))
  best <- suppressWarnings(stats::optimize(on_log, c(-10, 10)))
  if (!isTRUE(best$objective < depth(theta) - 1e-6) || best$minimum > 9) return(theta)
  best <- exp(newton_step(best$minimum, on_log))
  structure(best, SE = stats::optimHess(best, depth, control = list(ndeps = 1e-4 * best))[1]^-0.5)
}

with_limits_on_profile <- function(limits, frame) {
  if (!is_second_run("optimiser")) return(limits)
  fit <- attr(frame$object, "original.fit")
  names <- if (is.matrix(limits)) rownames(limits) else frame$pnames[frame$parm]
  for (i in seq_along(limits)) {
    side <- if (i > length(names)) 1 else -1
    limits[i] <- limit_on_profile(fit, rep(names, 2)[i], limits[i], side, stats::qnorm((1 + frame$level) / 2))
  }
  limits
}

# Rao's statistic is a difference of sums. If it is 0, rounding can make it negative, and so untested.
without_negative_scores <- function(table) {
  below <- which(table$Rao < 0 & table$Rao > -1e-10 & table$Df > 0)
  if (length(below) && is_second_run("negative score")) table$Rao[below] <- 0
  table
}

# Without residual df the mean square for error is 0 / 0, and not the infinity that rounding makes it.
without_f_of_saturated <- function(table, frame) {
  ratios <- grep("^F value", names(table))
  zeros <- if (length(ratios) && frame$mod$df.residual == 0) which(table[[ratios]] == 0)
  if (length(zeros) && is_second_run("saturated F")) table[zeros, ratios] <- NaN
  table
}

adapt_generalized_models <- function(package) {
  if (package == "car") tap_result("car", "Anova.glm", without_f_of_saturated)
  if (package == "MASS") {
    tap("MASS", "glm.nb", bquote(control <- .(converged_control)(control)))
    tap("MASS", "theta.ml", bquote(if (isTRUE(.(run)$accurate)) eps <- 1e-9))
    tap_result("MASS", "theta.ml", at_highest_theta)
  }
  if (package == "stats") {
    tap("stats", "glm.fit", bquote(control <- .(with_usual_epsilon)(control)))
    tap("stats", "glm.fit", bquote(.(note_unweighted_rows)(weights, family)))
    tap_result("stats", "glm.fit", seen_to_move)
    tap("stats", "stat.anova", bquote(if (is.data.frame(table)) table <- .(without_negative_scores)(table)))
    tap("stats", "residuals.glm", bquote(on.exit(.(remember_residuals)(returnValue(NULL), object, type))))
    tap("stats", "rstandard.glm", bquote(on.exit(.(remember_residuals)(returnValue(NULL), model, type, infl$hat))))
  }
  # The method moved from MASS to stats in R 4.4.
  if (package == (if (getRversion() < "4.4") "MASS" else "stats")) {
    tap_result(package, "confint.profile.glm", with_limits_on_profile)
  }
}
