# Where bare numbers came from.
#
# A column taken out of a table has lost the class that says what kind of number it holds. So the
# latest results are remembered as they are made, and those that share a number with what a
# statement shows go along with it.

most_remembered <- 100

origin_classes <- c(
  "anova", "summary.aov", "summary.aovlist", "summary.lm", "summary.glm", "lm", "TukeyHSD", "summary_emm",
  "summary.glht", "confint.glht", "htest", "pairwise.htest", "effectsize_table",
  "merMod", "summary.merMod", "ls_means", "KRmodcomp", "predictions", "model_residuals"
)
result_makers <- list(
  base = "summary",
  stats = c("anova", "add1", "drop1", "confint", "TukeyHSD", "shapiro.test", "wilcox.test", "ks.test",
    "t.test", "var.test", "cor.test", "chisq.test", "fisher.test", "friedman.test"),
  lmerTest = c("ranova", "ls_means", "difflsmeans"),
  pbkrtest = "KRmodcomp",
  car = c("Anova", "linearHypothesis"),
  emmeans = "test",
  multcomp = "cld"
)
number_makers <- c("pf", "pt", "pchisq", "pnorm", "p.adjust")

latest <- function(items, item) utils::tail(c(items, list(item)), most_remembered)

remember_result <- function(result, given = NULL) {
  if (inherits(given, "emmGrid") && inherits(result, "summary_emm")) {
    run$grids <- latest(run$grids, list(errors = result$SE, grid = given))
  }
  if (isTRUE(run$active) && !isTRUE(run$describing) && inherits(result, origin_classes)) {
    run$results <- latest(run$results, list2env(list(result = result)))
  }
}

remember_numbers <- function(numbers, kind) {
  if (isTRUE(run$active) && is.double(numbers) && length(numbers) <= 2e5) {
    run$numbers[[kind]] <- latest(run$numbers[[kind]], as.vector(numbers))
  }
}

# A two-sided p-value is twice a tail.
remember_tails <- function(p) if (is.double(p)) remember_numbers(c(p, 2 * p), "p-values")

remember_likelihood <- function(value) if (is.double(value)) remember_numbers(value, "likelihoods")

remember_weighted_residuals <- function(values, fit) {
  if (!is.double(values) || is.null(fit$weights)) return()
  remember_result(structure(list(residuals = as.vector(values), size = 0), class = "model_residuals"))
}

# Those of an iterative fit are held to a share of its residual spread, however far they are from 0.
remember_predictions <- function(values, fit) {
  if (!is.double(values) || !inherits(fit, c("merMod", "lme", "gls"))) return()
  remember_result(structure(list(values = as.vector(values), sigma = stats::sigma(fit)), class = "predictions"))
}

watch_results <- function(package) {
  for (name in intersect(result_makers[[package]], names(asNamespace(package)))) {
    given <- if (name == "summary") quote(if (!is.null(returnValue(NULL))) object)
    tap(package, name, bquote(on.exit(.(remember_result)(returnValue(NULL), .(given)))))
  }
  if (package == "stats") {
    for (name in c("coef", "residuals", "resid")) tap(package, name, bquote(.(remember_result)(object)))
    tap("stats", "residuals.lm", bquote(on.exit(.(remember_weighted_residuals)(returnValue(NULL), object))))
    for (name in c("fitted", "predict")) {
      tap(package, name, bquote(on.exit(if (!is.null(returnValue(NULL))) .(remember_predictions)(returnValue(), object))))
    }
    for (name in c("logLik", "AIC", "BIC")) {
      tap(package, name, bquote(on.exit(.(remember_likelihood)(returnValue(NULL)))))
    }
    for (name in number_makers) {
      tap(package, name, bquote(on.exit(.(remember_tails)(returnValue(NULL)))))
    }
  }
}

# How many times larger the terms of L V L' are than their sum, where that costs R digits.
cancellation_in <- function(table) {
  for (entry in rev(run$grids)) {
    if (identical(sort(entry$errors), sort(table$SE))) {
      functions <- entry$grid@linfct[, !is.na(entry$grid@bhat), drop = FALSE]
      covariance <- as.matrix(entry$grid@V)
      if (ncol(functions) != nrow(covariance)) return(NULL)
      variances <- function(l, v) rowSums((l %*% v) * l)
      ratios <- variances(abs(functions), abs(covariance)) / variances(functions, covariance)
      worst <- max(1, ratios[is.finite(ratios)])
      return(if (worst > 1e5) worst)
    }
  }
}

# The numbers of a description. With `bare`, only those outside any result that has a class.
numbers_in <- function(described, bare = FALSE) {
  if (bare && identical(unclass(described$type), "parts")) return(NULL)
  inner <- c(described$columns, lapply(described$parts, `[[`, "value"))
  c(described$numbers, unlist(lapply(inner, numbers_in, bare)))
}

origins_of <- function(numbers) {
  numbers <- unique(signif(as.double(numbers), 15))
  numbers <- numbers[is.finite(numbers) & numbers != signif(numbers, 6)]  # a round one says nothing
  if (!length(numbers)) return(list())
  is_shown <- function(own) signif(as.double(own), 15) %in% numbers
  plain <- lapply(names(run$numbers), function(kind) {
    own <- unique(unlist(run$numbers[[kind]]))
    as_parts(structure(0, class = kind), list(value = own[is_shown(own)]))
  })
  results <- lapply(run$results, function(entry) {
    if (is.null(entry$described)) {
      if (inherits(entry$result, "summary.lm")) entry$result$residuals <- NULL
      entry$described <- describe_quietly(entry$result)
      if (inherits(entry$result, "lm")) {
        residuals <- each_described(list(residuals = as.vector(entry$result$residuals)))
        entry$residuals <- replace(entry$described, "parts", list(residuals))
      }
    }
    list(entry$described, entry$residuals)
  })
  candidates <- unique(c(plain, unlist(results, recursive = FALSE)))
  Filter(function(described) any(is_shown(numbers_in(described))), candidates)
}
