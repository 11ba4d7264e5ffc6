# Catching what a statement shows, in order: values, text that it says, and any other output.
#
# The functions that do so stand first on the search path, where the user's code finds them and
# packages do not.

shims_name <- "crosscheck"

start_listening <- function() {
  run$output <- rawConnection(raw(), "w")
  sink(run$output)
  run$depth <- sink.number()
  run$heard <- 0
  run$shown <- list()
}

stop_listening <- function() {
  keep_output()
  while (sink.number()) sink()
  close(run$output)
  run$shown
}

is_listening <- function() sink.number() == run$depth && !isTRUE(run$describing)

new_output <- function() {
  bytes <- rawConnectionValue(run$output)
  fresh <- bytes[seq_along(bytes) > run$heard]
  run$heard <- length(bytes)
  rawToChar(fresh)
}

keep <- function(...) run$shown[[length(run$shown) + 1]] <- list(...)

keep_output <- function() {
  if (grepl("[^[:space:]]", text <- new_output(), useBytes = TRUE)) keep(output = scalar(text))
}

random_state <- function() get0(".Random.seed", globalenv(), inherits = FALSE)

set_random_state <- function(state) if (!is.null(state)) assign(".Random.seed", state, globalenv())

# Describing must leave no trace: no remark, no output, and no random numbers used up.
describe_quietly <- function(x, state = random_state()) {
  afterwards <- random_state()
  describing <- run$describing
  on.exit({
    set_random_state(afterwards)
    run$describing <- describing
  })
  set_random_state(state)
  run$describing <- TRUE
  utils::capture.output(described <- tryCatch(
    suppressWarnings(suppressMessages(describe(x))),
    error = function(problem) opaque(sprintf("%s (%s)", class(x)[1], conditionMessage(problem)))
  ))
  described
}

show_value <- function(x, printer) {
  force(x)
  keep_output()
  state <- random_state()  # so that a random adjustment reports the numbers that it printed
  text <- utils::capture.output(invisible(printer(x)))
  keep(value = describe_quietly(x, state), text = text)
  invisible(x)
}

literals_in <- function(code) {
  if (is.character(code)) return(gsub("%[-+ #0-9.]*[a-zA-Z]", " ", code))  # without sprintf's places
  if (is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% c("[", "[[", "$")) return(character())
  as.character(if (is.call(code) || is.list(code)) unlist(lapply(as.list(code), literals_in)))
}

# Text that stands in the source as it is shown is `fixed`: a heading, not a result.
say <- function(write, arguments) {
  keep_output()
  force(write)
  fixed <- all(vapply(arguments, is.character, NA))
  invisible(keep(said = scalar(new_output()), fixed = scalar(fixed), literals = literals_in(arguments)))
}

is_console <- function(connection) identical(connection, "") || identical(connection, stdout())

# Runs a function that reads or changes the search path, as if the shims were not on it.
without_shims <- function(name) {
  function(...) {
    call <- sys.call()
    call[[1]] <- call("::", quote(base), as.name(name))
    detach_shims()
    on.exit(attach_shims())
    eval(call, parent.frame())
  }
}

showing_shims <- function() c(
  lapply(setNames(nm = c("attach", "detach", "search", "library", "require")), without_shims),
  print = function(x, ...) {
    force(x)
    if (!is_listening()) return(base::print(x, ...))
    if (is.character(substitute(x))) say(base::cat(x, "\n"), x) else show_value(x, function(x) base::print(x, ...))
    invisible(x)
  },
  show = function(object) {
    force(object)
    if (is_listening()) show_value(object, methods::show) else methods::show(object)
    invisible()
  },
  cat = function(..., file = "") {
    list(...)
    if (!is_listening() || !is_console(file)) return(base::cat(..., file = file))
    say(base::cat(...), as.list(substitute(list(...)))[-1])
  },
  writeLines = function(text, con = stdout(), ...) {
    arguments <- list(substitute(text))
    force(text)
    if (!is_listening() || !is_console(con)) return(base::writeLines(text, con, ...))
    say(base::writeLines(text, ...), arguments)
  },
  message = function(...) {
    if (is_listening() && !inherits(list(..., NULL)[[1]], "condition")) {
      text <- tryCatch(base::message(...), message = conditionMessage)
      say(base::cat(text), as.list(substitute(list(...)))[-1])
    }
    base::message(...)
  },
  Sys.getenv = function(x = NULL, ...) {
    for (name in x) run$environment[[name]] <- scalar(base::Sys.getenv(name))
    base::Sys.getenv(x, ...)
  },
  sink = do_nothing,
  closeAllConnections = do_nothing
)

do_nothing <- function(...) invisible(NULL)

detach_shims <- function() if (shims_name %in% search()) detach(shims_name, character.only = TRUE)

attach_shims <- function() {
  detach_shims()
  attach(run$shims, name = shims_name, warn.conflicts = FALSE)
}
