# nlme: how its results are described, and how its second run is made accurate.

# ---- Descriptions ----

error_structures <- function(x) {
  natural <- function(part, ...) if (length(part) || inherits(part, "corStruct")) coef(part, unconstrained = FALSE, ...)
  correlations <- natural(x$modelStruct$corStruct)
  if (inherits(x$modelStruct$corStruct, "corSymm")) {
    pairs <- utils::combn(attr(x$modelStruct$corStruct, "maxCov"), 2)
    names(correlations) <- sprintf("cor(%d,%d)", pairs[1, ], pairs[2, ])
  }
  spread <- x$modelStruct$varStruct
  variances <- if (!is.null(spread) && !inherits(spread, "varFixed")) coef(spread, unconstrained = FALSE, allCoef = TRUE)
  by_group <- inherits(x, "gls") && inherits(spread, "varIdent")
  Filter(length, list(corStruct = correlations, varStruct = variances, sd.ratios = if (by_group) variances))
}

random_structures <- function(x) {
  lapply(rev(as.list(x$modelStruct$reStruct)), function(level) {
    covariance <- nlme::pdMatrix(level)
    cbind(StdDev = x$sigma * sqrt(diag(covariance)), stats::cov2cor(covariance))
  })
}

# VarCorr holds its numbers as text, among captions that the printed text is checked for.
describe_variances <- function(x) {
  numbers <- suppressWarnings(matrix(as.double(x), nrow(x)))
  colnames(numbers) <- make.unique(ifelse(colnames(x) == "", "Corr", colnames(x)))
  table <- as_table(`rownames<-`(numbers, rownames(x)))
  list(type = scalar("parts"), class = scalar("VarCorr.lme"), parts = list(list(name = scalar("frame"), value = table)))
}

describers <- c(describers, list(
  gls = function(x) as_parts(x, unclass(x)[c("coefficients", "sigma", "logLik")], error_structures(x)),
  summary.gls = function(x) {
    parts <- c("tTable", "corBeta", "residuals", "AIC", "BIC", "logLik", "sigma")
    as_parts(x, unclass(x)[parts], error_structures(x))
  },
  lme = function(x) {
    parts <- list(fixed = x$coefficients$fixed, sigma = x$sigma, logLik = x$logLik, reStruct = random_structures(x))
    as_parts(x, parts, error_structures(x))
  },
  summary.lme = function(x) {
    parts <- c("tTable", "corFixed", "residuals", "AIC", "BIC", "logLik", "sigma")
    as_parts(x, unclass(x)[parts], list(reStruct = random_structures(x)), error_structures(x))
  },
  anova.lme = function(x) framed(x, plain_frame(x)[setdiff(names(x), "call")]),
  intervals.gls = describe_list,
  intervals.lme = describe_list,
  ranef.lme = function(x) if (is.data.frame(x)) as_table(plain_frame(x)) else describe_list(x),
  VarCorr.lme = describe_variances
))

# ---- Derivatives by differences ----
#
# Steps of one size suit no two of nlme's parameters. So they are taken along `axes`, the columns of
# a matrix, which are made about a standard error long and uncorrelated.

without_failures <- function(f) function(at) {
  value <- tryCatch(suppressWarnings(as.vector(f(at))), error = function(problem) Inf)
  if (is.finite(value)) value else Inf
}

first_axes <- function(f, at) {
  here <- f(at)
  lengths <- apply(diag(length(at)), 1, function(axis) {
    for (size in 4^-(0:20)) if (abs(f(at + size * axis) + f(at - size * axis) - 2 * here) < 4) break
    size
  })
  diag(lengths, length(at))
}

slopes_along <- function(f, at, axes) {
  apply(axes, 2, function(axis) {
    across <- function(h) (f(at + h * axis) - f(at - h * axis)) / (2 * h)
    (4 * across(0.005) - across(0.01)) / 3
  })
}

curvatures_along <- function(f, at, axes, h = 0.02) {
  here <- f(at)
  bend <- function(axis) (f(at + h * axis) + f(at - h * axis) - 2 * here) / h^2
  found <- diag(apply(axes, 2, bend), ncol(axes))
  for (j in seq_len(ncol(axes))) for (i in seq_len(j - 1)) {
    found[i, j] <- found[j, i] <- (bend(axes[, i] + axes[, j]) - found[i, i] - found[j, j]) / 2
  }
  found
}

# Returns better axes, with the `curvatures` along them. Where f is flat they must not grow far.
principal_axes <- function(f, at, axes) {
  found <- curvatures_along(f, at, axes)
  if (!all(is.finite(found))) return(list(axes = axes / 4, curvatures = rep(1, ncol(axes))))
  found <- eigen(found, symmetric = TRUE)
  turned <- axes %*% found$vectors
  stretch <- pmin(1 / sqrt(abs(found$values)), 10, (2 + max(abs(at))) / apply(abs(turned), 2, max))
  list(axes = turned %*% diag(stretch, length(at)), curvatures = found$values * stretch^2)
}

accurate_hessian <- function(fun, at) {
  f <- without_failures(fun)
  axes <- first_axes(f, at)
  # A parameter that has left for its boundary has no effect: its interval is the whole range.
  live <- apply(axes, 2, function(axis) abs(f(at + axis) - f(at)) + abs(f(at - axis) - f(at)) > 1e-10)
  hessian <- diag(-1e-10, length(at))
  if (!any(live)) return(hessian)
  of_live <- function(own) f(replace(at, live, own))
  axes <- principal_axes(of_live, at[live], axes[live, live, drop = FALSE])$axes
  along <- function(h) curvatures_along(of_live, at[live], axes, h)
  back <- solve(axes, tol = 0)
  hessian[live, live] <- t(back) %*% ((4 * along(0.01) - along(0.02)) / 3) %*% back
  if (all(is.finite(hessian))) hessian else diag(length(at))  # which nlme then refuses
}

# ---- The search, run to convergence ----

# nlme's boundaries are at infinity, and its starts may lie on a plateau or a saddle. So follow each
# parameter in ever longer strides while f does not rise.
walked <- function(f, at) {
  for (i in seq_along(at)) for (direction in c(1, -1)) {
    start <- at
    first <- least <- f(at)
    rounding <- 1e-14 * (1 + abs(first))
    is_leaving <- abs(at[i]) > 5 && sign(at[i]) == direction
    # Phi must underflow to 0, but a variance must not: nlme divides by it.
    farthest <- if (isTRUE(startsWith(c(names(at)[i], "")[1], "corStruct"))) 2000 else 100
    for (stride in Filter(function(stride) abs(at[i] + direction * stride) < farthest, 2^(-2:10))) {
      trial <- replace(start, i, start[i] + direction * stride)
      value <- f(trial)
      if (value > least + rounding) break
      least <- min(least, value)
      if (is_leaving || value < first - 100 * rounding) at <- trial
    }
  }
  at
}

newton_polished <- function(f, at) {
  frame <- list(axes = first_axes(f, at))
  size <- Inf
  for (round in 1:60) {
    if (size > 1e-2 || round %% 5 == 0) frame <- principal_axes(f, at, frame$axes)
    firm <- abs(frame$curvatures) > 1e-7
    step <- ifelse(firm, -slopes_along(f, at, frame$axes) / abs(frame$curvatures), 0)
    if (!all(is.finite(step))) break
    size <- sqrt(sum(step^2 * abs(frame$curvatures)))
    step <- drop(frame$axes %*% step) / max(1, abs(step))
    highest <- f(at) + 1e-13 * (1 + abs(f(at)))
    for (halving in 1:20) if (f(at + step) > highest) step <- step / 2 else break
    at <- at + step
    if (size < 1e-7 || halving == 20) break
  }
  at
}

# Returns what nlminb() or optim() `found`, at the minimum itself.
run_to_convergence <- function(found, objective) {
  f <- without_failures(objective)
  usual <- f(found$par)
  at <- walked(f, newton_polished(f, walked(f, found$par)))
  # Where the polish finds nothing to do, what rests on the optimiser must still be seen to move.
  found$par <- at + 1e-10 * (at != 0 | length(at) == 1) * (1 + abs(at))
  found$convergence <- 0
  note_criteria(2 * usual, 2 * f(found$par))
  found
}

# A variance that depends on the fitted values is found in rounds, which also stop early.
with_patience <- function(control, frame) {
  if (!isTRUE(run$accurate)) return(control)
  utils::modifyList(control, list(tolerance = 1e-8, maxIter = 100, returnObject = TRUE))
}

# A variance on its way to 0 leaves numbers such as 1e-20.
without_dust <- function(result, frame) {
  if (!isTRUE(run$accurate)) return(result)
  fit <- frame$object
  noise <- min(attr(fit$residuals, "std"), fit$sigma)
  swept <- function(x) {
    if (is.list(x)) for (i in seq_along(x)) x[[i]] <- swept(x[[i]])
    if (is.double(x)) x[abs(x) < 1e-11 * noise] <- 0
    x
  }
  if (!inherits(result, "intervals.lme")) return(swept(result))
  if (!is.null(result$reStruct)) result$reStruct <- swept(result$reStruct)
  result
}

# ---- Mends ----

# The values of an lme fit are named after their groups, not their rows.
with_names_of_rows <- function(values, frame) {
  if (!is.null(dim(values)) || is.null(names(values)) || !is_second_run("rows of lme")) return(values)
  rows <- eval(quote(if (exists("newdata", inherits = FALSE) && !missing(newdata)) newdata), frame)
  if (is.null(rows)) rows <- stats::napredict(frame$object$na.action, frame$object$fitted)
  if (nrow(rows) == length(values)) names(values) <- rownames(rows)
  values
}

# anova() subtracts the lower tail from 1, which leaves nothing of a small p-value.
with_upper_tails <- function(table, frame) {
  if (is.null(table$denDF) || !any(table$`p-value` < 1e-8, na.rm = TRUE) || !is_second_run("tails of lme")) return(table)
  table$`p-value` <- stats::pf(table$`F-value`, table$numDF, table$denDF, lower.tail = FALSE)
  table
}

# To normalize residuals, nlme takes them as they come, but the correlations sorted by group.
with_residuals_by_group <- function(values, frame) {
  fit <- frame$object
  correlation <- fit$modelStruct$corStruct
  sorted <- as.character(attr(correlation, "groups"))
  if (!identical(frame$type, "normalized") || !length(sorted) || !is.null(dim(values))) return(values)
  groups <- fit$groups
  if (inherits(fit, "lme")) {
    form <- nlme::getGroupsFormula(correlation)
    groups <- nlme::getGroups(fit$data[rownames(fit$fitted), ], form, length(nlme::getGroupsFormula(correlation, TRUE)))
  }
  rows <- order(match(as.character(groups), unique(sorted)))
  if (!is.unsorted(rows) || !is_second_run("rows of residuals")) return(values)
  rows <- which(!is.na(values))[rows]
  pearson <- if (inherits(fit, "lme")) residuals(fit, frame$level - 1, "pearson") else residuals(fit, "pearson")
  replace(values, rows, nlme::recalc(correlation, list(Xy = as.matrix(pearson[rows])))$Xy[, 1])
}

# For Satterthwaite's df emmeans takes the rows as they come, but the correlations sorted by group.
with_rows_by_group <- function(fit, place) {
  if (is.null(fit$groups) || !is.unsorted(fit$groups) || !is_second_run("rows of gls")) return(fit)
  call <- fit$call
  call$data <- eval(call$data, place)[names(fit$fitted), ][order(fit$groups), ]
  call$subset <- NULL
  structure(eval(call, place), data = attr(fit, "data")[order(fit$groups), , drop = FALSE])
}

# For those df it can also take the rows that the fit left out, and recycle the response over them.
without_rows_left_out <- function(fit, place) {
  if (!length(fit$na.action) || is.null(fit$call$data) || !is_second_run("rows of gls")) return(fit)
  fit$call$data <- eval(fit$call$data, place)[names(fit$residuals), ]
  fit$na.action <- NULL
  fit
}

# emmeans finds slopes by refitting after random changes to the response, in proportion to sigma.
# Small changes, made in both directions, give the slopes themselves.
with_small_changes <- function(usual) {
  force(usual)
  function(object, ...) {
    if (!is_second_run("random refits")) return(usual(object, ...))
    sides <- lapply(c(0.02, -0.02), function(share) {
      set.seed(1)
      usual(replace(object, "sigma", share * object$sigma), ...)
    })
    Map(function(up, down) (up + down) / 2, sides[[1]], sides[[2]])
  }
}

mend_nlme <- function(package) {
  if (package == "nlme") {
    rebind("optim", function(par, fn, ...) {
      found <- stats::optim(par, fn, ...)
      if (is_second_run("optimiser")) run_to_convergence(found, fn) else found
    }, imports_of("nlme"))
    for (name in c("lmeControl", "glsControl")) tap_result("nlme", name, with_patience)
    tap_result("nlme", "anova.lme", with_upper_tails)
    tap_result("nlme", "residuals.gls", with_residuals_by_group)
    tap_result("nlme", "residuals.lme", function(values, frame) {
      with_names_of_rows(with_residuals_by_group(values, frame), frame)
    })
    for (name in c("ranef.lme", "intervals.lme")) tap_result("nlme", name, without_dust)
    for (name in c("fitted.lme", "predict.lme")) tap_result("nlme", name, with_names_of_rows)
  }
  if (package == "emmeans") {
    for (mend in c(without_rows_left_out, with_rows_by_group)) {
      tap("emmeans", "emm_basis.gls", bquote(object <- .(mend)(object, environment(trms))))
    }
    replace_function("emmeans", "gradV.kludge", with_small_changes(get("gradV.kludge", asNamespace("emmeans"))))
  }
}
