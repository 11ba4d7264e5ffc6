# agricolae's comparisons, and the second run of what slips. Its designs return plain lists.

describers <- c(describers, list(group = describe_list))

# REGW.test() counts the means that a pair spans in the order of the treatments' names. So it is
# asked again, about the same means under names that sort as they do.
with_spans_of_means <- function(found, frame) {
  if (!inherits(found, "group")) return(found)
  means <- found$means[[1]]
  place <- order(order(-means))
  if (!is.unsorted(place) || !is_second_run("REGW spans")) return(found)
  sizes <- found$means[[3]]
  again <- agricolae::REGW.test(
    rep(means, sizes), rep(place, sizes), found$statistics$Df, found$statistics$MSerror,
    alpha = found$parameters$alpha, group = !is.null(found$groups)
  )
  if (!is.null(found$groups)) {
    found$groups[[2]] <- again$groups[[2]]
    return(found)
  }
  ends <- utils::combn(place, 2)
  rows <- again$comparison[paste(pmin(ends[1, ], ends[2, ]), "-", pmax(ends[1, ], ends[2, ])), ]
  margins <- (rows$UCL - rows$LCL) / 2
  difference <- found$comparison$difference
  found$comparison[-1] <- list(rows$pvalue, rows$signif., difference - margins, difference + margins)
  found
}

# These p-values are 1 less the lower tail, which leaves nothing of a small one.
with_upper_tails_of_design <- function(found, frame) {
  table <- found$ANOVA
  if (!any(table$`Pr(>F)` < 1e-6, na.rm = TRUE) || !is_second_run("tails of agricolae")) return(found)
  errors <- which(rownames(table) %in% c("Ea", "Eb", "Ec"))
  for (row in which(table$`Pr(>F)` < 1e-6)) {
    f <- table$`F value`[row]
    error <- errors[which.min(abs(table$`Mean Sq`[row] / table$`Mean Sq`[errors] - f))]
    found$ANOVA$`Pr(>F)`[row] <- stats::pf(f, table$Df[row], table$Df[error], lower.tail = FALSE)
  }
  found
}

with_upper_tail_of_ranks <- function(found, frame) {
  if (!isTRUE(found$statistics$p.chisq < 1e-6) || !is_second_run("tails of agricolae")) return(found)
  found$statistics$p.chisq <- stats::pchisq(found$statistics$Chisq, found$parameters$ntr - 1, lower.tail = FALSE)
  found
}

package_adapters <- c(package_adapters, function(package) {
  if (package != "agricolae") return()
  mend <- function(name, amend) tap_result(package, name, function(found, frame) invisible(amend(found, frame)))
  mend("REGW.test", with_spans_of_means)
  mend("kruskal", with_upper_tail_of_ranks)
  mend("sp.plot", with_upper_tails_of_design)
  mend("ssp.plot", with_upper_tails_of_design)
  mend("strip.plot", with_upper_tails_of_design)
})
