# Descriptive statistics: psych's tables, and the summary of a vector or a frame.

describe_descriptions <- function(x) if (is.data.frame(x)) framed(x, plain_frame(x)) else opaque(class(x)[1])

# An empty cell of several factors is a row of NA under made-up names, and of one factor NULL.
describe_by_group <- function(x) {
  if (is.null(dimnames(x))) return(opaque(class(x)[1]))
  parts <- lapply(seq_along(x), function(k) if (!is.null(x[[k]]) && !all(is.na(x[[k]]))) x[[k]])
  names(parts) <- do.call(paste, c(expand.grid(unname(dimnames(x))), sep = ":"))
  describe_list(structure(parts, class = "describeBy"))
}

describe_six_numbers <- function(x) as_vector(if (inherits(x, c("Date", "POSIXct"))) six_moments(x) else unclass(x))

# Versions of R differ in how they print these, and in where they keep the count of NA.
six_moments <- function(x) {
  whole <- floor(unclass(x)[1:6])
  moments <- if (inherits(x, "Date")) .Date(whole) else .POSIXct(whole, attr(x, "tzone"))
  gaps <- c(attr(x, "NAs"), unclass(x)[-(1:6)])
  c(stats::setNames(format(moments), names(x)[1:6]), if (length(gaps)) c(`NA's` = as.character(gaps[[1]])))
}

# The summary of a frame holds only rounded text, so the numbers behind it are kept as it is made.
remember_columns <- function(table, frame) {
  columns <- frame$object
  if (isTRUE(run$active) && all(vapply(columns, function(own) is.atomic(own) && NCOL(own) == 1, NA))) {
    summaries <- lapply(columns, function(own) {
      if (inherits(own, "difftime")) own <- as.double(own, units = "secs")
      summary(if (is.matrix(own)) as.vector(own) else own, maxsum = frame$maxsum)
    })
    run$overviews <- latest(run$overviews, list(table = table, summaries = summaries))
  }
  table
}

describe_table <- function(x) {
  if (!is.character(x)) return(describers$default(x))
  for (entry in rev(run$overviews)) {
    if (identical(entry$table, x)) return(describe_list(structure(entry$summaries, class = "summary.data.frame")))
  }
  opaque("table of text")
}

# Given the names of factors, describeBy shows their codes in place of their levels.
groups_with_levels <- function(x, group) {
  are_names <- is.data.frame(x) && is.character(group) && length(group) < nrow(x) && all(group %in% names(x))
  if (are_names && !all(vapply(x[group], is.numeric, NA)) && is_second_run("describeBy")) x[group] else group
}

# In a frame, the kurtosis of type 1 counts the missing values. That of a vector does not.
with_kurtosis_by_column <- function(table, frame) {
  is_affected <- frame$type == 1 && is.data.frame(table) && nrow(table) > 1 && !is.null(table$kurtosis) && anyNA(frame$x)
  if (!is_affected || ncol(frame$x) != nrow(table) || !is_second_run("kurtosis")) return(table)
  for (j in which(!is.na(table$kurtosis))) table$kurtosis[j] <- psych::kurtosi(as.double(frame$x[, j]), type = 1)
  table
}

describers[c("describe", "Pdescribe")] <- list(describe_descriptions)
describers$describeBy <- describe_by_group
describers$summaryDefault <- describe_six_numbers
describers$table <- describe_table

package_adapters$descriptives <- function(package) {
  if (package == "base") tap_result("base", "summary.data.frame", remember_columns)
  if (package == "psych") {
    tap("psych", "describeBy", bquote(group <- .(groups_with_levels)(x, group)))
    tap_result("psych", "describe", with_kurtosis_by_column)
  }
}
