# The results of afex. Those of ez are plain lists of frames.

describers <- c(describers, list(
  afex_aov = function(x) components(x, "anova_table"),
  mixed = function(x) {
    # Type 2 likelihood ratios have a full model for each order of terms.
    full <- if (is.list(x$full_model)) x$full_model[[length(x$full_model)]] else x$full_model
    as_parts(x, list(anova_table = x$anova_table, full_model = full))
  },
  nice_table = function(x) framed(x, `rownames<-`(plain_frame(x), NULL))
))

result_makers$afex <- c("anova.afex_aov", "mixed")
origin_classes <- c(origin_classes, "mixed")

# Under rpy2 R takes itself to be interactive, and mixed() would print its progress.
package_adapters$afex <- function(package) {
  if (package == "afex") tap("afex", "mixed", quote(if (missing(progress)) progress <- FALSE))
}
