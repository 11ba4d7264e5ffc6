# rstatix. Its tibbles are described as any frame is.

by_tukey <- function(x) c(describers$default(x), list(tukey = scalar(TRUE)))

describers <- c(describers, list(
  anova_test = function(x) if (is.data.frame(x)) as_table(plain_frame(x)) else components(x, names(x)),
  tukey_hsd = by_tukey,
  games_howell_test = by_tukey
))

# tukey_hsd() and emmeans_test() find group1 and group2 by cutting a name such as "b-a" at each hyphen.
# For the second run, the hyphens in text go under another character while tukey_hsd() does so.
spare_hyphen <- "\u2010"

with_hyphens_spared <- function(differences, frame) {
  if (!isTRUE(run$in_tukey_hsd)) return(differences)
  spared <- function(labels) gsub("-", spare_hyphen, labels, fixed = TRUE)
  for (term in names(differences)) {
    involved <- attr(frame$x$terms, "factors")[, term] > 0
    levels <- lapply(frame$x$model[which(involved)], function(column) levels(factor(column)))
    cells <- do.call(paste, c(expand.grid(unname(levels)), sep = ":"))
    if (!any(grepl("-", cells, fixed = TRUE)) || !is_second_run("hyphens")) next
    places <- match(rownames(differences[[term]]), outer(cells, cells, paste, sep = "-"))
    rownames(differences[[term]]) <- outer(spared(cells), spared(cells), paste, sep = "-")[places]
  }
  differences
}

with_hyphens_restored <- function(table, frame) {
  for (name in c("group1", "group2")) table[[name]] <- gsub(spare_hyphen, "-", table[[name]], fixed = TRUE)
  table
}

compared_column <- function(data, formula) data[[all.vars(formula)[2]]]

compared_pairs <- function(groups, comparisons, ref.group) {
  if (!is.null(comparisons)) return(comparisons)
  pairs <- utils::combn(union(ref.group, levels(factor(groups))), 2, simplify = FALSE)
  Filter(function(pair) all(ref.group %in% pair), pairs)
}

# Each group of the frame has the same comparisons, in the order in which they were asked for.
with_groups_relabelled <- function(table, frame) {
  if (!any(grepl("-", unlist(run$compared), fixed = TRUE)) || !is_second_run("hyphens")) return(table)
  for (side in 1:2) table[[paste0("group", side)]] <- rep_len(vapply(run$compared, `[[`, "", side), nrow(table))
  table
}

# emmeans_test() moves ref.group to the front in the data, but not in a model that it is given.
is_misplaced <- function(groups, ref.group, model) {
  !is.null(model) && !is.null(ref.group) && ref.group != levels(factor(groups))[1] && is_second_run("ref.group")
}

package_adapters$rstatix <- function(package) {
  if (package == "stats") tap_result("stats", "TukeyHSD.aov", with_hyphens_spared)
  if (package != "rstatix") return()
  for (name in c("tukey_hsd.default", "tukey_hsd.lm", "tukey_hsd.data.frame")) {
    tap_result("rstatix", name, with_hyphens_restored)
    tap("rstatix", name, bquote({
      assign("in_tukey_hsd", TRUE, .(run))
      on.exit(assign("in_tukey_hsd", FALSE, .(run)))
    }))
  }
  tap_result("rstatix", "emmeans_test", with_groups_relabelled)
  tap("rstatix", "emmeans_test", bquote({
    .groups <- .(compared_column)(data, formula)
    assign("compared", if (!is.null(.groups)) .(compared_pairs)(.groups, comparisons, ref.group), .(run))
    if (.(is_misplaced)(.groups, ref.group, model)) {
      comparisons <- .(run)$compared
      ref.group <- NULL
    }
  }))
}
