# Times some code on data that is already loaded, and describes the `results` that it leaves.
# The last expression is run once more with accurate routines, to settle any difference.
time_code <- function(code, data, results, patience) {
  expressions <- parse(text = code, encoding = "UTF-8")
  scope <- list2env(data, parent = globalenv())
  evaluate <- function(some) suppressWarnings(suppressMessages(for (one in some) eval(one, scope)))
  described <- function() lapply(mget(strsplit(results, " ")[[1]], scope), describe)
  megabytes <- function(usage, kind) sum(usage[, match(kind, colnames(usage)) + 1])

  before <- megabytes(gc(reset = TRUE), "used")
  seconds <- numeric()
  while (sum(seconds) < patience) {
    started <- Sys.time()
    evaluate(expressions)
    seconds <- c(seconds, as.numeric(Sys.time() - started, units = "secs"))
    if (length(seconds) == 1) peak <- megabytes(gc(), "max used") - before
  }
  values <- described()
  on.exit(run$accurate <- FALSE)
  run$accurate <- TRUE
  evaluate(expressions[length(expressions)])
  to_json(list(
    seconds = seconds, megabytes = scalar(peak), values = values, refined = described(),
    blas = scalar(extSoftVersion()[["BLAS"]])
  ))
}
