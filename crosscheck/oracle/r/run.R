# Runs R code one top-level expression at a time, and reports what each prints or why it stops.

analysis_packages <- c("MASS", "nlme", "multcomp", "car", "emmeans", "effectsize")

is_installed <- function(package) nzchar(system.file(package = package))

start_session <- function(attach) {
  # The order of levels must not depend on the machine's locale.
  if (!l10n_info()[["UTF-8"]]) {
    for (locale in c("C.UTF-8", "en_US.UTF-8")) suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
  }
  if (capabilities("ICU")) {
    icuSetCollate(locale = "en_US")
  } else {
    suppressWarnings(Sys.setlocale("LC_COLLATE", "en_US.UTF-8"))
  }
  if (!identical(sort(c("B", "b", "a")), c("a", "b", "B"))) {
    stop("this R cannot sort text as an English locale does")
  }
  Sys.setenv(LANGUAGE = "en")
  options(width = 80, useFancyQuotes = TRUE, device = function(...) grDevices::pdf(NULL))
  present <- Filter(is_installed, c(analysis_packages, "multcompView", "mvtnorm"))
  if (attach) {
    for (package in intersect(analysis_packages, present)) {
      suppressWarnings(suppressMessages(library(package, character.only = TRUE)))
    }
  }
  versions <- lapply(setNames(nm = present), function(package) scalar(format(packageVersion(package))))
  to_json(c(list(R = scalar(format(getRversion()))), versions))
}

# Gives the steps, and under "refined" the same with accurate routines if any of those was used.
run_code <- function(code, data, prepare = identity) {
  expressions <- tryCatch(parse(text = code, keep.source = TRUE, encoding = "UTF-8"), error = identity)
  if (inherits(expressions, "error")) {
    return(to_json(list(failure = scalar(conditionMessage(expressions)))))
  }
  expressions[] <- lapply(expressions, prepare)
  on.exit(install_routines(original))
  rm(list = ls(used), envir = used)
  steps <- run_steps(expressions, data, watched)
  again <- if (length(ls(used))) run_steps(expressions, data, refined)
  to_json(list(steps = steps, refined = again))
}

run_steps <- function(expressions, variables, routines) {
  settings <- options()
  attached <- search()
  on.exit({
    added <- setdiff(names(options()), names(settings))
    options(c(settings, setNames(vector("list", length(added)), added)))
    for (name in setdiff(search(), attached)) detach(name, character.only = TRUE, force = TRUE)
    rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
    grDevices::graphics.off()
    while (sink.number()) sink()
  })
  set.seed(1)
  shown <- list()
  printing <- FALSE
  show <- function(x, ...) {
    if (printing) return(base::print(x, ...))
    printing <<- TRUE
    on.exit(printing <<- FALSE)
    set.seed(1)  # so that a random adjustment prints the numbers that it reports
    value <- describe(x)
    set.seed(1)
    text <- utils::capture.output(if (isS4(x)) methods::show(x) else base::print(x, ...))
    shown[[length(shown) + 1]] <<- list(value = value, text = text)
    invisible(x)
  }
  list2env(variables, globalenv())

  lines <- vapply(attr(expressions, "srcref"), function(where) where[[1]], 0)
  lapply(seq_along(expressions), function(i) {
    shown <<- list()
    remarks <- character()
    install_routines(routines)
    assign("print", show, globalenv())  # each time, as rm(list = ls()) would take it
    remember <- function(condition) {
      remarks <<- union(remarks, trimws(conditionMessage(condition)))
      tryInvokeRestart("muffleWarning")
      tryInvokeRestart("muffleMessage")
    }
    error <- tryCatch(
      withCallingHandlers({
        utils::capture.output(result <- withVisible(eval(expressions[[i]], globalenv())))
        if (result$visible) show(result$value)
        NULL
      }, warning = remember, message = remember),
      error = conditionMessage
    )
    list(line = scalar(lines[i]), shown = shown, error = scalar(error), remarks = remarks)
  })
}

make_frame <- function(columns, names, rows) {
  if (is.null(rows)) rows <- .set_row_names(if (length(columns)) length(columns[[1]]) else 0L)
  structure(columns, names = names, row.names = rows, class = "data.frame")
}

make_column <- function(values, missing, type, levels) {
  values[missing] <- NA
  switch(type,
    factor = structure(as.integer(values), levels = levels, class = "factor"),
    ordered = structure(as.integer(values), levels = levels, class = c("ordered", "factor")),
    as.vector(values, type)
  )
}
