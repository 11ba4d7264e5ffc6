# Runs R code one top-level statement at a time, and reports what each did or why it stopped.

most_assigned_cells <- 250000

# Left until code is first run, so that benchmarks time R as it comes.
install_taps <- local({
  installed <- FALSE
  function() {
    if (installed) return()
    installed <<- TRUE
    for_each_package(function(package) {
      watch_results(package)
      watch_files(package)
      forbid_installing(package)
    })
    for (hook in c("plot.new", "grid.newpage")) setHook(hook, function() run$drew <- TRUE)
  }
})

clear_workspace <- function() rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())

# Works in `folder`. A script has a `home`, the folder in which the user runs it, and writes only
# in `folder`. The second, `accurate` run of a case leaves the files of the first alone.
begin_run <- function(code, data, folder, home, accurate) {
  statements <- tryCatch(parse(text = code, keep.source = TRUE, encoding = "UTF-8"), error = identity)
  if (inherits(statements, "error")) return(to_json(list(failure = scalar(conditionMessage(statements)))))
  install_taps()
  rm(list = ls(run), envir = run)
  run$statements <- statements
  run$before <- list(options = options(), search = search(), environment = Sys.getenv())
  run$accurate <- accurate
  run$watched <- character()
  run$numbers <- run$environment <- list()
  if (nzchar(home)) {
    run$home <- home
    run$scratch <- folder
  } else if (accurate) {
    dir.create(run$scratch <- tempfile())
  }
  if (dir.exists(folder) || nzchar(home)) setwd(folder)  # R in a container may lack a case's folder
  run$shims <- utils::modifyList(showing_shims(), if (nzchar(home)) script_shims() else list())
  clear_workspace()
  list2env(data, globalenv())
  if (!nzchar(home)) attach_mixed_models(statements)
  set.seed(1)
  sources <- lapply(attr(statements, "srcref"), function(where) {
    list(line = scalar(where[[7]]), code = scalar(paste(as.character(where), collapse = "\n")))
  })
  to_json(list(statements = sources))
}

# Puts R back as it was, and says what the code read.
end_run <- function() {
  detach_shims()
  before <- run$before
  added <- setdiff(names(options()), c(names(before$options), run$package_options))
  options(c(before$options, setNames(vector("list", length(added)), added)))
  for (name in setdiff(search(), before$search)) detach(name, character.only = TRUE, force = TRUE)
  if (!identical(Sys.getenv(), before$environment)) do.call(Sys.setenv, as.list(before$environment))
  RNGkind("default", "default", "default")
  clear_workspace()
  grDevices::graphics.off()
  if (is.null(run$home)) unlink(run$scratch, recursive = TRUE)
  report <- to_json(list(read = as.character(run$read), environment = run$environment))
  rm(list = ls(run), envir = run)
  report
}

# The variables that a statement assigns to, outside any function that it defines.
targets_of <- function(code, nested = TRUE) {
  if (!is.call(code) || identical(code[[1]], quote(`function`))) return(character())
  is_assignment <- is.name(code[[1]]) && as.character(code[[1]]) %in% c("<-", "=", "<<-")
  own <- if (is_assignment) c(all.vars(code[[2]]), as.character(code[[2]]))[1]
  c(own, if (nested) unlist(lapply(Filter(is.call, as.list(code)), targets_of)))
}

counters_of <- function(code) {
  if (!is.call(code)) return(character())
  own <- if (identical(code[[1]], quote(`for`))) as.character(code[[2]])
  c(own, unlist(lapply(Filter(is.call, as.list(code)), counters_of)))
}

# A statement that was too slow leaves what it assigns undefined, so that nothing rests on it.
skip_statement <- function(i) {
  rm(list = intersect(targets_of(run$statements[[i]]), ls(globalenv())), envir = globalenv())
  "{}"
}

describe_assigned <- function(statement, before) {
  now <- as.list(globalenv())
  changed <- Filter(function(name) !identical(now[[name]], before[[name]]), names(now))
  # lme4 leaves copies of weights() and offset() beside the formula.
  changed <- Filter(function(name) !identical(now[[name]], get0(name, asNamespace("stats"), "function")), changed)
  names <- union(intersect(targets_of(statement, nested = FALSE), names(now)), sort(changed))
  lapply(setdiff(names, counters_of(statement)), function(name) {
    value <- now[[name]]
    remember_result(value)
    size <- if (is.data.frame(value)) prod(dim(value)) else if (is.atomic(value)) length(value) else 0
    too_large <- opaque(paste("value of more than", format(most_assigned_cells, big.mark = ","), "cells"))
    list(name = scalar(name), value = if (size > most_assigned_cells) too_large else describe_quietly(value))
  })
}

# The functions of stats and the analysis packages that are being called, such as "car::Anova".
package_calls <- function() {
  calls <- vapply(seq_len(sys.nframe()), function(i) {
    name <- sub(".*::", "", deparse(sys.call(i)[[1]])[1])
    package <- environmentName(topenv(environment(sys.function(i))))
    if (name == make.names(name)) paste0(package, "::", name) else ""
  }, "")
  unique(calls[sub("::.*", "", calls) %in% c(analysis_packages, mixed_packages, packages_on_top, "stats")])
}

written_numbers <- function(file) {
  words <- unlist(strsplit(as.character(file$text), "[^-+.0-9e]+", useBytes = TRUE))
  suppressWarnings(as.double(words))
}

run_statement <- function(i) {
  statement <- run$statements[[i]]
  if (!is.null(run$home)) statement <- with_shims(statement, run$shims[names(script_shims())])
  statement <- with_shims(statement, run$shims[c("print", "cat")])
  before <- as.list(globalenv())
  remarks <- stack <- character()
  remark <- function(condition) {
    remarks <<- union(remarks, trimws(conditionMessage(condition)))
    tryInvokeRestart("muffleWarning")
    tryInvokeRestart("muffleMessage")
  }
  attach_shims()
  start_listening()
  run$drew <- FALSE
  run$criteria <- NULL
  run$active <- TRUE
  error <- tryCatch(
    withCallingHandlers({
      result <- withVisible(eval(statement, globalenv()))
      if (result$visible) show_value(result$value, if (isS4(result$value)) methods::show else base::print)
      NULL
    }, warning = remark, message = remark, error = function(problem) stack <<- package_calls()),
    error = conditionMessage
  )
  shown <- stop_listening()
  assigned <- if (is.null(error)) describe_assigned(statement, before)
  run$active <- FALSE
  written <- files_written()
  values <- lapply(c(shown, assigned), `[[`, "value")
  numbers <- unlist(c(lapply(values, numbers_in, bare = TRUE), lapply(written, written_numbers)))
  extras <- list(
    assigned = assigned, written = written, origins = origins_of(numbers), routines = run$routines,
    criteria = run$criteria, stack = if (!is.null(error)) stack,
    drew = if (run$drew) scalar(TRUE),
    branches = if (any(c("if", "ifelse", "switch") %in% all.names(statement))) scalar(TRUE)
  )
  to_json(c(list(shown = shown, error = scalar(error), remarks = remarks), Filter(length, extras)))
}
