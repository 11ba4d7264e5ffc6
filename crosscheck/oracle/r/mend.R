# R with a few slips mended, for the second run that refine.R describes.
#
# Each mend notes that it applies, and acts only in that run. It changes what R is given, and leaves
# the computing to R. The list of known differences says why we take each for a slip. Those of
# emmeans are in mend_emmeans.R.

# Of p eigenvalues, all but the largest q are 0, and R's rounding errors in them spoil a large F.
without_spurious_roots <- function(roots, q) {
  if (length(roots) <= q || max(roots) < 100 || !is_second_run("eigen")) return(roots)
  replace(roots, rank(-roots, ties.method = "first") > q, 0)
}

# Pillai's F divides by what the trace lacks of its bound, and a subtraction there costs digits.
without_cancellation <- function(test, frame) {
  roots <- utils::head(sort(frame$eig, decreasing = TRUE), frame$q)
  if (isTRUE(min(roots) > 1e5) && is_second_run("eigen")) test[2] <- test[4] / test[3] * test[1] / sum(1 / (1 + roots))
  test
}

# add1() looks for the model's terms by name in a formula that may spell A:B as B:A.
with_terms_respelt <- function(fit) {
  labels <- attr(fit$terms, "term.labels")
  if (!any(grepl(":", labels))) return(fit)
  respelt <- attr(terms(update.formula(fit, ~ .)), "term.labels")
  if (!setequal(respelt, labels) && is_second_run("add1")) attr(fit$terms, "term.labels") <- respelt
  fit
}

# hccm() recycles the leverages, which rows of weight 0 lack, over all residuals. Tables of means
# divide by that 0.
without_unweighted_rows <- function(fit, slip) {
  used <- fit$weights > 0
  if (all(used) || is.null(fit$model) || !is_second_run(slip)) return(fit)
  for (name in c("residuals", "fitted.values", "weights")) fit[[name]] <- fit[[name]][used]
  text <- vapply(fit$model, is.character, NA)
  fit$model[text] <- lapply(fit$model[text], factor)
  fit$model <- fit$model[used, , drop = FALSE]
  fit
}

# aov() takes a column of truth values for a factor, and replications() does not.
with_logical_factors <- function(data) {
  logical <- if (is.data.frame(data) && !is.null(attr(data, "terms"))) vapply(data, is.logical, NA)
  if (any(logical) && is_second_run("logical")) data[logical] <- lapply(data[logical], factor)
  data
}

# boxcox() takes the residuals of the unweighted response from the fit of the weighted rows.
weighted_as_the_fit <- function(response, caller) {
  weights <- if (identical(environmentName(parent.env(caller)), "MASS") && is.list(caller$object)) caller$object$weights
  if (is.null(weights) || any(weights == 0) || !is_second_run("boxcox")) response else response * sqrt(weights)
}

without_rounding_error <- function(fit) {
  is_noise <- !is.matrix(fit$residuals) && fit$df.residual > 0 && any(fit$residuals != 0) &&
    sum(fit$residuals^2) < 1e-20 * sum((fit$fitted.values - mean(fit$fitted.values))^2)
  if (isTRUE(is_noise) && is_second_run("residuals")) fit$residuals[] <- 0
  fit
}

without_unused_levels <- function(data, frame) {
  is_full <- function(column) !is.factor(column) || all(table(column) > 0)
  if (all(vapply(data, is_full, NA)) || !is_second_run("droplevels")) data else droplevels(data)
}

# Returns the terms without a covariate, for model.tables(), or NULL to leave the choice to it.
terms_of_factors <- function(fit) {
  incidence <- attr(terms(fit), "factors")
  if (!is.matrix(incidence)) return(NULL)
  classes <- attr(terms(fit), "dataClasses")[seq_len(NROW(incidence))]
  numeric <- colSums(incidence[grepl("^n", classes), , drop = FALSE]) > 0
  has_df <- seq_along(numeric) %in% fit$assign[fit$qr$pivot[seq_len(fit$rank)]]
  if (any(numeric) && !all(numeric) && is_second_run("cterms")) colnames(incidence)[!numeric & has_df]
}

without_noise <- function(result, frame) {
  for (term in names(result$tables)) {
    size <- abs(result$tables[[term]])
    noise <- which(size > 0 & size < 1e-12 * max(size, na.rm = TRUE))
    if (length(noise) && is_second_run("noise in tables")) result$tables[[term]][noise] <- 0
    # TukeyHSD() would order means that are equal by their rounding errors.
    values <- c(result$tables[[term]])
    tied <- values[match(signif(values, 12), signif(values, 12))]
    if (!identical(unname(tied), unname(values)) && is_second_run("noise in tables")) {
      result$tables[[term]][] <- tied
    }
  }
  result
}

# dummy.coef() allows one column for a matrix or a logical variable, and shifts later terms by the rest.
with_columns_as_counted <- function(fit) {
  incidence <- attr(fit$terms, "factors")
  if (!is.matrix(incidence) || is.matrix(fit$coefficients) || !length(fit$xlevels)) return(fit)
  classes <- attr(fit$terms, "dataClasses")[seq_len(nrow(incidence))]
  matrices <- which(colnames(incidence) %in% rownames(incidence)[startsWith(classes, "nmatrix")])
  extra <- fit$assign %in% matrices & duplicated(fit$assign)
  has_both <- function(name) any(grepl(paste0(name, "FALSE"), names(fit$coefficients), fixed = TRUE))
  logical <- names(classes)[classes == "logical" & vapply(rownames(incidence), has_both, NA)]
  if (!(any(extra) || length(logical)) || !is_second_run("dummy.coef")) return(fit)
  fit$coefficients <- fit$coefficients[!extra]
  fit$xlevels[logical] <- list(c("FALSE", "TRUE"))
  fit$model[logical] <- lapply(fit$model[logical], factor)
  fit
}

# With one residual df, these are 0 / 0, whatever rounding makes of them.
without_deleted_variance <- function(influence, frame) {
  if (identical(frame$model$df.residual, 1L) && is_second_run("one df")) influence$sigma[] <- NaN
  influence
}

without_huynh_feldt <- function(epsilons, frame) {
  if (frame$object$df == 1 && is_second_run("one df")) epsilons$HF.eps <- NaN
  epsilons
}

# Variance inflation does not depend on the error variance, which a saturated fit lacks.
with_some_error <- function(fit) {
  if (!identical(class(fit)[1], "lm") || fit$df.residual > 0 || !is_second_run("vif")) return(fit)
  fit$residuals[] <- fit$df.residual <- 1
  fit
}

# A group without any value makes the pooled SD of pairwise.t.test() NA, and with it every test.
of_groups_with_values <- function(x, g) {
  is_kept <- g %in% g[!is.na(x)] | is.na(g)
  if (all(is_kept) || !is_second_run("empty group")) TRUE else is_kept
}

# Beyond Latin, abbreviate() takes a scattered fifth of all characters for lower case.
abbreviated_alike <- function(names, length) {
  codes <- unique(utf8ToInt(enc2utf8(paste(names, collapse = ""))))
  wide <- codes[which(codes > 0x17f)]
  spare <- setdiff(0xa1:0xd6, codes)[seq_along(wide)]
  if (!length(wide) || anyNA(spare) || !is_second_run("abbreviate")) return(NULL)
  short <- abbreviate(chartr(intToUtf8(wide), intToUtf8(spare), names), length)
  setNames(chartr(intToUtf8(spare), intToUtf8(wide), short), names)
}

mend_slips <- function(package) {
  for (name in if (package %in% c("stats", "car")) intersect(c("Pillai", "Wilks", "HL"), names(asNamespace(package)))) {
    tap(package, name, bquote(eig <- .(without_spurious_roots)(eig, q)))
    if (name == "Pillai") tap_result(package, name, without_cancellation)
  }
  if (package == "stats") {
    tap("stats", "anova.lm", bquote(object <- .(without_rounding_error)(object)))
    tap("stats", "add1.lm", bquote(object <- .(with_terms_respelt)(object)))
    tap("stats", "pairwise.t.test", bquote(if (!paired && !isTRUE(kept <- .(of_groups_with_values)(x, g))) {
      x <- x[kept]
      g <- g[kept]
    }))
    tap("stats", "replications", bquote(data <- .(with_logical_factors)(data)))
    tap("stats", "model.tables.aov", bquote(x <- .(without_unweighted_rows)(x, "weight of 0")))
    tap("stats", "dummy.coef.lm", bquote(object <- .(with_columns_as_counted)(object)))
    tap_result("stats", "lm.influence", without_deleted_variance)
    tap_result("stats", "sphericity", without_huynh_feldt)
    tap_result("stats", "model.tables", without_noise)
    tap_result("stats", "model.frame.aovlist", without_unused_levels)
    tap("stats", "model.tables.aov", bquote(
      if (missing(cterms) && length(chosen <- .(terms_of_factors)(x))) cterms <- chosen
    ))
  }
  if (package == "base") {
    tap("base", "qr.resid", bquote(y <- .(weighted_as_the_fit)(y, parent.frame())))
    tap("base", "abbreviate", bquote(
      if (nargs() == 2 && !missing(minlength) && length(short <- .(abbreviated_alike)(names.arg, minlength))) return(short)
    ))
  }
  if (package == "car") {
    tap("car", "hccm.lm", bquote(model <- .(without_unweighted_rows)(model, "hccm")))
    tap("car", "vif.default", bquote(mod <- .(with_some_error)(mod)))
  }
}
