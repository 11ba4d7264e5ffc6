# Describes an R value as vectors, tables and named parts.
#
# Parts have the names that R's `$` knows them by, so the API rule finds them in Python. The part
# "frame" stands for to_frame(), and one such as "summary()" for that function of the value.
# `facts` are not compared: they say how exact the numbers can be, and what a port must be asked.

opaque <- function(what) list(type = scalar("other"), class = scalar(what))

clock_text <- function(x) sub("( 00:00:00)?[.]000$", "", format(x + 5e-4, "%Y-%m-%d %H:%M:%OS3"))

cells <- function(x) {
  if (inherits(x, "POSIXt")) return(list(text = clock_text(as.POSIXct(x))))
  if (inherits(x, "difftime")) {
    unit <- as.double(as.difftime(1, units = units(x)), units = "secs")
    return(list(numbers = as.double(x), seconds = scalar(unit)))
  }
  if (is.numeric(x)) return(list(numbers = as.double(x)))
  # Python calls the level of missing values "<NA>".
  if (is.factor(x)) attr(x, "levels")[is.na(levels(x))] <- "<NA>"
  c(list(text = as.character(x)), if (is.factor(x)) list(levels = levels(x)))
}

as_vector <- function(x) c(list(type = scalar("vector"), names = names(x)), cells(x))

as_array <- function(x) {
  shape <- list(dim = dim(x), dimnames = unname(dimnames(x)), axes = names(dimnames(x)))
  c(list(type = scalar("array")), shape, cells(as.vector(x)))
}

# A column of a frame may be a matrix, which counts as the columns that R prints for it.
columns_of <- function(x, name) {
  if (length(dim(x)) != 2) return(list(c(list(name = scalar(name)), cells(x))))
  names <- colnames(x)
  if (!is.null(name)) {
    names <- if (ncol(x) == 1) name else paste(name, colnames(x, FALSE, ""), sep = ".")
  }
  inner <- lapply(seq_len(ncol(x)), function(j) {
    columns_of(if (is.data.frame(x)) x[[j]] else unclass(x)[, j], names[j])
  })
  as.list(do.call(c, inner))
}

holds_lists <- function(x) {
  if (is.data.frame(x)) any(vapply(x, holds_lists, NA)) else is.list(x) && !inherits(x, "POSIXlt")
}

as_table <- function(x) {
  if (holds_lists(x)) return(opaque("table of lists"))
  numbered <- is.data.frame(x) && .row_names_info(x) < 0
  table <- list(type = scalar("table"), rows = if (!numbered) rownames(x), columns = columns_of(x, NULL))
  c(table, if (is.data.frame(x)) list(frame = scalar(TRUE)))
}

each_described <- function(parts) {
  lapply(seq_along(parts), function(i) list(name = scalar(names(parts)[i]), value = describe(parts[[i]])))
}

as_parts <- function(x, ...) {
  parts <- each_described(Filter(Negate(is.null), c(...)))
  list(type = scalar("parts"), class = scalar(class(x)[1]), parts = parts)
}

with_facts <- function(described, ...) {
  facts <- Filter(length, list(...))
  c(described, if (length(facts)) list(facts = lapply(facts, as.double)))
}

components <- function(x, ...) as_parts(x, unclass(x)[intersect(c(...), names(x))])

plain_frame <- function(x) structure(x, class = "data.frame")

framed <- function(x, frame, ...) as_parts(x, list(frame = frame, ...))

# Adds values that Python needs to print as R does, but cannot work out for itself.
lend <- function(described, ...) c(described, list(cosmetic = lapply(list(...), scalar)))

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
  parts <- unclass(x)
  given <- if (is.null(names(parts))) character(length(parts)) else names(parts)
  names(parts) <- make.unique(as.character(ifelse(given %in% c(NA, ""), seq_along(parts), given)))
  list(type = scalar("list"), class = scalar(class(x)[1]), parts = each_described(parts))
}

describe_fit <- function(x) {
  parts <- unclass(x)[intersect(c("coefficients", "rank", "df.residual"), names(x))]
  if (inherits(x, "mlm") || is.null(x$qr)) return(as_parts(x, parts))
  weights <- if (is.null(x$weights)) 1 else x$weights
  response <- x$fitted.values + x$residuals
  rss <- sum(weights * x$residuals^2)
  errors <- rep(NA, length(x$coefficients))
  kept <- seq_len(x$rank)
  if (x$rank) {
    # A perfect fit has no error but the rounding of the response.
    spread <- sqrt(rss / max(1, x$df.residual)) + 1e-4 * max(abs(response * sqrt(weights)))
    errors[x$qr$pivot[kept]] <- spread * sqrt(diag(chol2inv(x$qr$qr[kept, kept, drop = FALSE])))
  }
  total <- sum(weights * (response - mean(response))^2)
  with_facts(as_parts(x, parts, `deviance()` = rss), errors = errors, total = total, size = max(abs(response)))
}

describe_aliases <- function(x) {
  as_parts(x, list(Model = structure(x$Model, class = "formula"), Complete = x$Complete))
}

describers <- list(
  default = function(x) {
    if (is.null(x)) return(list(type = scalar("null")))
    if (is.data.frame(x) || length(dim(x)) == 2) return(as_table(x))
    if (is.atomic(x)) return(if (length(dim(x)) > 2) as_array(x) else as_vector(x))
    if (is.list(x) && identical(names(x), c("x", "y"))) return(components(x, "x", "y"))
    if (is.list(x) && !is.object(x) && length(dim(x)) < 2) return(describe_list(x))
    opaque(class(x)[1])
  },
  POSIXlt = as_vector,
  formula = function(x) {
    c(as_vector(paste(trimws(deparse(x, width.cutoff = 500)), collapse = " ")), list(formula = scalar(TRUE)))
  },
  lm = describe_fit,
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
  listof = function(x) if (identical(names(x)[1], "Model")) describe_aliases(x) else describe_list(x),
  emm_list = describe_list,
  summary_eml = describe_list,
  emmGrid = function(x) describe(summary(x)),
  summary_emm = function(x) {
    frame <- plain_frame(x)
    rownames(frame) <- NULL
    described <- framed(x, frame, mesg = unique(as.character(attr(x, "mesg"))))
    with_facts(described, cancellation = cancellation_in(x))
  },
  predictions = function(x) {
    with_facts(as_parts(x, list(predictions = x$values)), errors = rep(x$sigma, length(x$values)))
  },
  pwpm = function(x) {
    cells <- trimws(if (is.list(x)) do.call(rbind, unclass(x)) else unclass(x))
    as_parts(x, list(cells = matrix(cells, nrow(cells), dimnames = dimnames(cells))))
  },
  logLik = function(x) as_vector(as.vector(x)),
  fractions = function(x) as_table(unclass(x)),
  mtable = function(x) describers$default(unclass(x)),
  pairwise.htest = function(x) {
    lend(components(x, "p.value", "method", "p.adjust.method"), data_name = x$data.name)
  },
  TukeyHSD = function(x) with_facts(describe_list(x), level = attr(x, "conf.level")),
  tables_aov = function(x) {
    errors <- if (!is.null(x$se)) lapply(unclass(x$se), as.vector)
    as_parts(x, list(tables = x$tables, se = errors))
  },
  aovlist = function(x) as_parts(x, list(`coef()` = unclass(coef(x)), `summary()` = summary(x))),
  summary.aovlist = describe_list,
  dummy_coef = describe_list,
  glht_list = describe_list,
  dummy_coef_list = describe_list,
  summary.manova = function(x) {
    framed(x, if (is.null(x$stats)) matrix(x$Df, dimnames = list(x$row.names, "Df")) else x$stats)
  },
  # The row numbers of repeated measures are left over from sorting, and are not printed.
  effectsize_table = function(x) framed(x, `rownames<-`(plain_frame(x), NULL)),
  Anova.mlm = function(x) {
    if (any(x$singular)) return(opaque("multivariate tests with a singular error"))
    framed(x, plain_frame(printed_table(x)))
  },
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
    described <- components(x, "confint")
    if (identical(attr(x, "type"), "univariate")) described$class <- scalar("confint.glht univariate")
    lend(described, quantile = attr(x$confint, "calpha"))
  },
  cld = function(x) as_parts(x, list(Letters = x$mcletters$Letters))
)
