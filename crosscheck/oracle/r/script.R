# What a user's script may not do here: install, wait for a person, leave its folder, or quit.

left_out <- c(
  "install.packages", "update.packages", "remove.packages", "install_github", "install", "setwd",
  "View", "view", "fix", "edit", "help", "?", "q", "quit", "windows", "x11", "X11", "quartz", "dev.new"
)
# Where one of these is not installed, its members serve.
bundles <- list(
  tidyverse = c(
    "ggplot2", "tibble", "tidyr", "readr", "purrr", "dplyr", "stringr", "forcats", "lubridate"
  ),
  lsmeans = "emmeans"
)

attach_packages <- function(packages) {
  detach_shims()
  on.exit(attach_shims())
  for (package in packages) {
    members <- if (!is_installed(package)) Filter(is_installed, bundles[[package]])
    for (own in if (length(members)) members else package) library(own, character.only = TRUE)
  }
  invisible()
}

script_shims <- function() {
  usual_library <- without_shims("library")
  shims <- lapply(setNames(nm = left_out), function(name) do_nothing)
  shims$kable <- shims$pander <- function(x, ...) x
  shims$p_load <- function(..., char = NULL, install, update, character.only = FALSE) {
    attach_packages(c(if (character.only) c(...) else as.character(substitute(list(...)))[-1], char))
  }
  shims$library <- function(...) {
    call <- sys.call()
    if (length(call) == 2 && deparse1(call[[2]]) %in% c(names(bundles), dQuote(names(bundles), FALSE))) {
      return(attach_packages(as.character(call[[2]])))
    }
    call[[1]] <- usual_library
    eval(call, parent.frame())
  }
  shims
}

# Makes package::name find the shim too, even where the package is not installed.
with_shims <- function(code, shims) {
  if (!is.call(code)) return(code)
  is_qualified <- is.name(code[[1]]) && as.character(code[[1]]) %in% c("::", ":::")
  if (is_qualified && as.character(code[[3]]) %in% names(shims)) {
    return(shims[[as.character(code[[3]])]])
  }
  for (i in seq_along(code)) if (is.call(code[[i]])) code[[i]] <- with_shims(code[[i]], shims)
  code
}

# Packages install others too, where no shim is seen.
forbid_installing <- function(package) {
  is_script <- function() !is.null(run$home)
  for (name in if (package == "utils") grep("packages$", left_out, value = TRUE)) {
    tap(package, name, bquote(if (.(is_script)()) return(invisible())))
  }
}
