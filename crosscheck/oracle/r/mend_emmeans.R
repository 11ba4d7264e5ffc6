# The slips of emmeans, mended as mend.R describes.

# `family` holds the numbers of means and of tests, and 3 for pairs. Under nesting, emmeans takes
# the first from all by groups together, and spreads the second over groups that do not occur.
with_sizes_of_group <- function(family, groups) {
  tests <- unique(lengths(groups))
  if (!is.numeric(family) || length(groups) < 2 || length(tests) > 1) return(family)
  mended <- replace(family, 2, max(family[2], tests))
  if (family[3] == 3 && family[1] == tests * length(groups)) mended[1] <- (1 + sqrt(1 + 8 * tests)) / 2
  if (all(mended == family) || !is_second_run("famSize")) family else mended
}

with_submodel_applied <- function(means, frame) {
  if (!inherits(means, "emmGrid") || !"submodel" %in% eval(quote(...names()), frame)) return(means)
  if (any(startsWith(c("", means@misc$initMesg), "submodel")) || !is_second_run("submodel")) return(means)
  asked <- eval(quote(list(...)), frame)$submodel
  given <- names(means@levels)
  if (!is.character(asked) || identical(given, make.names(given))) return(update(means, submodel = asked))
  # R spells out such a model without backticks, so for that step it gets plain names.
  respelt <- function(text, from, to) {
    for (i in seq_along(from)) text <- gsub(from[i], to[i], text, fixed = TRUE)
    text
  }
  plain <- means
  names(plain@levels) <- make.names(given)
  labels <- dimnames(attr(means@model.info$model.matrix, "factors"))
  dimnames(attr(plain@model.info$model.matrix, "factors")) <- lapply(labels, respelt, given, make.names(given))
  plain <- update(plain, submodel = asked)
  means@linfct <- plain@linfct
  means@misc$initMesg <- respelt(plain@misc$initMesg, make.names(given), given)
  means
}

# A level whose rows all have the weight 0 is not estimable in any submodel.
without_unweighted_levels <- function(means) {
  if (!inherits(means, "emmGrid") || !any(startsWith(c("", means@misc$initMesg), "submodel"))) return(means)
  empty <- means@grid$.wgt. == 0
  if (length(means@levels) == 1 && any(empty) && is_second_run("weight of 0")) means@linfct[empty, ] <- NA
  means
}

# What is not estimable for one response is not for any, whatever the others hold.
with_each_response_estimable <- function(basis, frame) {
  if (anyNA(basis$nbasis) || !is_second_run("nbasis")) return(basis)
  own <- estimability::nonest.basis(frame$object$qr)
  replace(basis, "nbasis", list(diag(ncol(coef(frame$object))) %x% own))
}

# Averaging within a nest that has no rows divides 0 by 0, and the NaN spreads to the whole mean.
with_tiny_weights <- function(grid, caller) {
  asked <- eval(quote(if (!missing(weights)) weights), caller)
  is_affected <- identical(asked, "cells") && any(grid@grid$.wgt. == 0)
  if (is_affected && is_second_run("cells")) grid@grid$.wgt. <- pmax(grid@grid$.wgt., 1e-200)
  grid
}

# Before 1.10 the counts behind such averages ignore the fit's weights. This only says so.
note_weighted_counts <- function(fit, weights) {
  is_affected <- is.character(weights) && !isTRUE(weights %in% c("equal", "flat")) && inherits(fit, "lm") && length(fit$weights)
  if (is_affected && utils::packageVersion("emmeans") < "1.10") is_second_run("weighted counts")
}

# With other weights from the counts such a nest counts for nothing, but R multiplies its NA by that 0.
without_empty_nests <- function(grid, weights) {
  if (!inherits(grid, "emmGrid") || !isTRUE(weights %in% c("flat", "proportional", "outer"))) return(grid)
  empty <- is.na(rowSums(grid@linfct)) & grid@grid$.wgt. %in% c(0, NA)
  if (!any(empty) || !is_second_run("cells")) return(grid)
  grid@linfct[empty, ] <- grid@grid$.wgt.[empty] <- 0
  grid
}

# 1 - (1 - p)^n is off by up to n times the rounding of 1. `plain` are the p-values before that.
with_exact_sidak <- function(adjusted, plain, sizes) {
  exact <- -expm1(sizes * log1p(-plain))
  rough <- which(abs(exact - adjusted) > 1e-15 & abs(exact - adjusted) < 1e-12 & exact < 1e-6)
  if (length(rough) && is_second_run("sidak")) adjusted[rough] <- exact[rough]
  adjusted
}

with_exact_sidak_of_t <- function(result, frame) {
  if (!identical(result$adjust, "sidak")) return(result)
  sizes <- numeric(length(frame$t))
  for (rows in frame$by.rows) sizes[rows] <- sum(!is.na(frame$t[rows]))
  plain <- if (frame$tail == 0) 2 * pt(-abs(frame$t), frame$DF) else pt(-frame$tail * frame$t, frame$DF)
  replace(result, "pval", list(with_exact_sidak(result$pval, plain, sizes)))
}

with_exact_sidak_of_f <- function(tests, frame) {
  if (!is.data.frame(tests) || !identical(frame$adjust, "sidak") || !is.numeric(tests$F.ratio)) return(tests)
  groups <- do.call(paste, c(list(character(nrow(tests))), tests[attr(tests, "by.vars")]))
  plain <- pf(tests$F.ratio, tests$df1, tests$df2, lower.tail = FALSE)
  tests$p.value <- with_exact_sidak(tests$p.value, plain, c(table(groups))[match(groups, names(table(groups)))])
  tests
}

is_in_joint_tests <- function() "joint_tests" %in% unlist(lapply(sys.calls(), function(call) all.names(call[[1]])))

# The confounded effects are what is left of all after the terms. If those have no df, their F is NA.
with_zero_for_no_df <- function(tests, frame) {
  is_empty <- identical(frame$joint, TRUE) && any(tests$df1 == 0) && is_in_joint_tests()
  if (!is_empty || !is_second_run("confounded")) return(tests)
  tests$F.ratio[tests$df1 == 0] <- 0
  if (isTRUE(frame$object@dffun(frame$object@linfct[1, ], frame$object@dfargs) == Inf)) return(tests)
  tests$df2[tests$df1 == 0] <- 0
  if (all(tests$df1 == 0)) tests$Chisq <- NULL
  tests
}

# The estimable part of a hypothesis is rounded too. Among dependent rows, that can pass for df.
with_independent_rows <- function(rows, frame) {
  if (!is.matrix(rows) || anyNA(rows) || !any(rows != 0) || !is_in_joint_tests()) return(rows)
  if (!is_second_run("zapsmall")) return(rows)
  parts <- svd(rows, nu = 0)
  rank <- sum(parts$d > 1e-8 * parts$d[1])
  rows[] <- 0
  rows[seq_len(rank), ] <- 1e7 * t(parts$v[, seq_len(rank)])  # which is then rounded to seven decimals
  rows
}

# For the confounded effects, emmeans works out F anew, and keeps the Chisq of another test.
with_own_chi_squared <- function(tests, frame) {
  own <- tests[["model term"]] == "(confounded)"
  if (!any(own) || is.null(tests$Chisq) || !is_second_run("Chisq")) return(tests)
  tests$Chisq[own] <- tests$F.ratio[own] * tests$df1[own]
  tests
}

# A function counts as estimable if under 1e-4 of its length lies outside, which a large entry ensures.
strict_tolerance <- function(x, nbasis, tol) {
  if (anyNA(nbasis) || !is.numeric(x)) return(tol)
  outside <- rowSums((rbind(x) %*% nbasis)^2) / rowSums(rbind(x)^2)
  strict <- if (is_in_joint_tests()) 1e-12 else 1e-20  # which rounds its functions to seven digits
  if (any(outside < tol & outside > strict, na.rm = TRUE) && is_second_run("is.estble")) strict else tol
}

# emmeans documents that cross.adjust is ignored unless the by groups have one size.
is_crossing_ragged <- function(grid, by, method) {
  if (!length(by) || all(c(method, grid@misc$cross.adjust) == "none")) return(FALSE)
  rows <- if (is.null(grid@misc$display)) grid@grid else grid@grid[grid@misc$display, , drop = FALSE]
  all(by %in% names(rows)) && length(unique(c(table(do.call(paste, rows[by]))))) > 1 && is_second_run("cross.adjust")
}

# ref_grid() holds the levels of `dry mass` under a name in backticks, where model.frame() misses them.
with_bare_names <- function(xlev, grid) {
  bare <- gsub("^`([^`]*)`$", "\\1", names(xlev))
  is_cut <- function(name, own) is.factor(grid[[name]]) && !identical(levels(grid[[name]]), own)
  missed <- bare != names(xlev) & unlist(Map(is_cut, bare, xlev))
  if (any(missed) && is_second_run("at")) names(xlev)[missed] <- bare[missed]
  xlev
}

# For factor(dose), ref_grid() rounds the levels in `at`, and then finds no rows that have them.
round_unless_levels <- function(x, ...) {
  rounded <- round(x, ...)
  if (!identical(rounded, x) && is_second_run("at")) x else rounded
}

# Nor does it find those of factor(time).
factor_of_times <- function(x, ...) {
  given <- list(...)
  if (inherits(x, "POSIXct") && length(given) && is_second_run("at")) {
    return(do.call(factor, lapply(c(list(x), given), as.character)))
  }
  factor(x, ...)
}

# It then leaves the numbers as text, which prints to the left.
with_numbers_restored <- function(grid, frame) {
  if (!inherits(grid, "emmGrid")) return(grid)
  for (name in names(Filter(is.numeric, grid@levels))) {
    own <- grid@grid[[name]]
    if (is.factor(own) && is_second_run("at")) grid@grid[[name]] <- grid@levels[[name]][match(own, grid@levels[[name]])]
  }
  grid
}

# emtrends() forgets the link of a glm, and keeps any transformation of its response.
without_second_transformation <- function(trends, frame) {
  if (inherits(trends, "emmGrid") && !is.null(trends@misc$tran2) && is_second_run("tran2")) trends@misc$tran2 <- NULL
  trends
}

mend_emmeans <- function(package) {
  if (package == "estimability") {
    tap("estimability", "is.estble", bquote(tol <- .(strict_tolerance)(x, nbasis, tol)))
    tap_result("estimability", "estble.subspace", with_independent_rows)
  }
  if (package == "emmeans") {
    tap("emmeans", ".nested_emm", bquote(rgobj <- .(with_tiny_weights)(rgobj, parent.frame())))
    for (name in c(".adj.p.value", ".adj.critval")) {
      tap("emmeans", name, bquote(if (!missing(by.rows)) fam.info <- .(with_sizes_of_group)(fam.info, by.rows)))
    }
    tap("emmeans", "summary.emmGrid", bquote(
      if (.(is_crossing_ragged)(object, if (missing(by)) object@misc$by.vars else by, cross.adjust)) {
        cross.adjust <- object@misc$cross.adjust <- "none"
      }
    ))
    tap("emmeans", "emm_basis", bquote(if (!missing(xlev) && !missing(grid)) xlev <- .(with_bare_names)(xlev, grid)))
    tap("emmeans", "ref_grid", bquote(if (!missing(at)) {
      round <- .(round_unless_levels)
      factor <- .(factor_of_times)
    }))
    tap("emmeans", "emmeans", bquote(if (!missing(weights)) object <- .(without_empty_nests)(object, weights)))
    tap("emmeans", "emmeans", bquote(if (!missing(weights) && !missing(object)) .(note_weighted_counts)(object, weights)))
    tap_result("emmeans", "emtrends", without_second_transformation)
    tap_result("emmeans", "ref_grid", with_numbers_restored)
    tap_result("emmeans", ".adj.p.value", with_exact_sidak_of_t)
    tap_result("emmeans", "mvcontrast", with_exact_sidak_of_f)
    tap_result("emmeans", "test.emmGrid", with_zero_for_no_df)
    tap_result("emmeans", "joint_tests", with_own_chi_squared)
    tap_result("emmeans", "emmeans", function(means, frame) without_unweighted_levels(with_submodel_applied(means, frame)))
    tap_result("emmeans", "emm_basis.mlm", with_each_response_estimable)
  }
}
