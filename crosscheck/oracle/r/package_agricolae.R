# agricolae's comparisons, and the second run of what slips. Its designs return plain lists.

describers <- c(describers, list(group = describe_list))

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

# These print their results and return them unseen, so what they print is compared as text. The
# designs' tables are not: their rounded sums of squares often lie exactly on a tie.
reporting_functions <- c("LSD.test", "HSD.test", "duncan.test", "SNK.test", "scheffe.test", "REGW.test", "kruskal")

keep_report <- function() {
  if (nzchar(text <- new_output())) keep(said = scalar(text), fixed = scalar(FALSE), literals = character())
}

package_adapters <- c(package_adapters, function(package) {
  if (package != "agricolae") return()
  mend <- function(name, amend) tap_result(package, name, function(found, frame) invisible(amend(found, frame)))
  for (name in reporting_functions) {
    tap(package, name, bquote(if (isTRUE(.(run)$active) && .(is_listening)()) {
      .(keep_output)()
      on.exit(.(keep_report)(), add = TRUE)
    }))
  }
  mend("kruskal", with_upper_tail_of_ranks)
  mend("sp.plot", with_upper_tails_of_design)
  mend("ssp.plot", with_upper_tails_of_design)
  mend("strip.plot", with_upper_tails_of_design)
})
