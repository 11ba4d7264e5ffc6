# Describes an R value as vectors, tables and named parts.
#
# Parts have the names that R's `$` knows them by, so the API rule finds them in Python. The part
# "frame" stands for to_frame().

cells <- function(x) if (is.numeric(x)) list(numbers = as.double(x)) else list(text = as.character(x))

as_vector <- function(x) c(list(type = scalar("vector"), names = names(x)), cells(x))

as_table <- function(x) {
  numbered <- is.data.frame(x) && .row_names_info(x) < 0
  columns <- lapply(seq_len(ncol(x)), function(j) {
    column <- if (is.data.frame(x)) x[[j]] else unclass(x)[, j]
    c(list(name = scalar(colnames(x)[j])), cells(column))
  })
  list(type = scalar("table"), rows = if (!numbered) rownames(x), columns = columns)
}

as_parts <- function(x, ...) {
  parts <- Filter(Negate(is.null), c(...))
  described <- lapply(seq_along(parts), function(i) {
    list(name = scalar(names(parts)[i]), value = describe(parts[[i]]))
  })
  list(type = scalar("parts"), class = scalar(class(x)[1]), parts = described)
}

components <- function(x, ...) as_parts(x, unclass(x)[intersect(c(...), names(x))])

plain_frame <- function(x) structure(x, class = "data.frame")

framed <- function(x, frame, ...) as_parts(x, list(frame = frame, ...))

# Adds values that Python needs to print as R does, but cannot work out for itself.
lend <- function(described, ...) c(described, list(cosmetic = lapply(list(...), scalar)))

sd_ratios <- function(x) {
  groups <- x$modelStruct$varStruct
  if (length(groups)) list(sd.ratios = coef(groups, unconstrained = FALSE, allCoef = TRUE))
}

# car works out its multivariate tables only in order to print them.
printed_table <- function(x) {
  caught <- NULL
  printer <- getS3method("print", "anova")
  registerS3method("print", "anova", function(x, ...) caught <<- x)
  on.exit(registerS3method("print", "anova", printer))
  utils::capture.output(base::print(x))
  caught
}

multivariate_parts <- function(x) {
  c(unclass(x)[c("SSPH", "SSPE", "P")], list(tests = printed_table(x)))
}

describe <- function(x) {
  for (class in c(class(x), "default")) {
    if (!is.null(describers[[class]])) return(describers[[class]](x))
  }
}

describe_list <- function(x) {
  if (is.null(names(x)) && length(x)) names(x) <- seq_along(x)
  described <- as_parts(x, unclass(x))
  described$type <- scalar("list")
  described
}

describers <- list(
  default = function(x) {
    if (is.null(x)) return(list(type = scalar("null")))
    if (is.data.frame(x) || length(dim(x)) == 2) return(as_table(x))
    if (length(dim(x)) > 2) return(as_vector(as.vector(x)))
    if (is.atomic(x)) return(as_vector(x))
    if (is.list(x) && identical(names(x), c("x", "y"))) return(components(x, "x", "y"))
    if (is.list(x) && !is.object(x)) return(describe_list(x))
    list(type = scalar("other"), class = scalar(class(x)[1]))
  },
  formula = function(x) as_vector(paste(trimws(deparse(x, width.cutoff = 500)), collapse = " ")),
  lm = function(x) components(x, "coefficients", "rank", "df.residual"),
  summary.lm = function(x) {
    if (!x$df[1]) x$coefficients <- x$cov.unscaled <- NULL
    components(
      x, "residuals", "coefficients", "aliased", "sigma", "df", "r.squared", "adj.r.squared",
      "fstatistic", "cov.unscaled", "correlation"
    )
  },
  anova = function(x) {
    frame <- if (is.matrix(x)) as.data.frame(unclass(x), optional = TRUE) else plain_frame(x)
    labels <- sub("(\\S) +$", "\\1", rownames(x))  # summary.aov pads them for printing
    framed(x, structure(frame, row.names = labels))
  },
  summary.aov = function(x) if (length(x) == 1) describe(x[[1]]) else describe_list(x),
  listof = function(x) if (identical(names(x)[1], "Model")) components(x, "Complete") else describe_list(x),
  emm_list = describe_list,
  summary_eml = describe_list,
  emmGrid = function(x) describe(summary(x)),
  summary_emm = function(x) {
    frame <- plain_frame(x)
    rownames(frame) <- NULL
    framed(x, frame, mesg = unique(as.character(attr(x, "mesg"))))
  },
  summaryDefault = function(x) as_vector(unclass(x)),
  pwpm = function(x) as_parts(x, list()),
  logLik = function(x) as_vector(as.vector(x)),
  fractions = function(x) as_table(unclass(x)),
  mtable = function(x) describers$default(unclass(x)),
  htest = function(x) {
    lend(components(x, "statistic", "parameter", "p.value", "method"), data_name = x$data.name)
  },
  pairwise.htest = function(x) {
    lend(components(x, "p.value", "method", "p.adjust.method"), data_name = x$data.name)
  },
  TukeyHSD = describe_list,
  tables_aov = function(x) {
    errors <- if (!is.null(x$se)) lapply(unclass(x$se), as.vector)
    as_parts(x, list(tables = x$tables, se = errors))
  },
  aovlist = function(x) as_parts(x, list()),
  summary.aovlist = describe_list,
  summary.manova = function(x) framed(x, x$stats),
  effectsize_table = function(x) framed(x, plain_frame(x)),
  gls = function(x) as_parts(x, unclass(x)[c("coefficients", "sigma", "logLik")], sd_ratios(x)),
  summary.gls = function(x) {
    parts <- c("tTable", "corBeta", "residuals", "AIC", "BIC", "logLik", "sigma")
    as_parts(x, unclass(x)[parts], sd_ratios(x))
  },
  anova.lme = function(x) framed(x, plain_frame(x)[setdiff(names(x), "call")]),
  Anova.mlm = function(x) framed(x, plain_frame(printed_table(x))),
  linearHypothesis.mlm = function(x) as_parts(x, multivariate_parts(x)),
  summary.Anova.mlm = function(x) {
    parts <- c("SSPE", "multivariate.tests", "univariate.tests", "sphericity.tests", "pval.adjustments")
    if (!length(x$sphericity.tests) || all(is.na(x$pval.adjustments))) x$sphericity.tests <- x$pval.adjustments <- NULL
    if (x$repeated) x$SSPE <- NULL
    do.call(components, c(list(x), parts))
  },
  glht = function(x) framed(x, cbind(Estimate = coef(x))),
  summary.glht = function(x) {
    test <- x$test
    table <- data.frame(test$coefficients, test$sigma, test$tstat, as.vector(test$pvalues))
    letter <- if (x$df == 0) "z" else "t"
    tail <- switch(x$alternative, two.sided = ">|%s|", greater = ">%s", less = "<%s")
    names(table) <- c("Estimate", "Std. Error", paste(letter, "value"), sprintf(paste0("Pr(", tail, ")"), letter))
    error <- attr(test$pvalues, "error")
    smallest <- .Machine$double.eps
    if (!is.null(error) && error > smallest) smallest <- 10^-which.min(abs(1 / error - 10^(1:10)))
    described <- as_parts(x, list(table = table))
    described$class <- scalar(paste("summary.glht", test$type))
    lend(described, `_smallest_p` = smallest)
  },
  summary.gtest = function(x) as_parts(x, list(test = list(pvalue = as.vector(x$test$pvalue)))),
  confint.glht = function(x) {
    lend(components(x, "confint"), quantile = attr(x$confint, "calpha"))
  },
  cld = function(x) as_parts(x, list(Letters = x$mcletters$Letters))
)
