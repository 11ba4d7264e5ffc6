# Runs a user's script in a scratch folder: it installs nothing, and its files stay in there.

left_out <- c(
  "install.packages", "update.packages", "install_github", "install", "setwd", "View", "view", "fix",
  "edit", "help", "?", "q", "quit", "windows", "x11", "X11", "quartz", "dev.new", "sink"
)
# The place of the path among the arguments, when it has no name.
path_places <- c(
  setNames(nm = c(
    "read.table", "read.csv", "read.csv2", "read.delim", "read.delim2", "read_csv", "read_csv2",
    "read_tsv", "read_delim", "read_table", "read_excel", "read_xlsx", "read_xls", "read.xlsx",
    "fread", "readRDS", "read_rds", "load", "url", "file", "source", "pdf", "png", "jpeg", "tiff",
    "svg", "bmp", "ggsave", "dir.create", "save.image"
  ), rep(1, 30)),
  setNames(nm = c(
    "write.table", "write.csv", "write.csv2", "write_csv", "write_tsv", "write.xlsx", "write_xlsx",
    "fwrite", "saveRDS", "write_rds", "writeLines", "write"
  ), rep(2, 12)),
  save = 0, cat = 0, capture.output = 0
)

local_path <- function(path) {
  if (!is.character(path) || length(path) != 1 || grepl("\n", path)) return(path)
  outside <- grepl("^([/~]|[A-Za-z]+:)|\\\\|(^|/)\\.\\.(/|$)", path)
  if (outside || !dir.exists(dirname(path))) sub(".*[/\\\\]", "", path) else path
}

attach_packages <- function(...) {
  for (package in as.character(substitute(list(...)))[-1]) {
    members <- if (package == "tidyverse") c("ggplot2", "tibble", "tidyr", "readr", "dplyr", "forcats")
    members <- c(Filter(is_installed, members), if (package == "lsmeans") "emmeans")
    for (own in if (length(members)) members else package) library(own, character.only = TRUE)
  }
}

confine <- function(code) {
  if (!is.call(code)) return(code)
  name <- sub(".*::", "", deparse(code[[1]])[1])
  if (name %in% left_out) return(quote(invisible(NULL)))
  if (name %in% c("library", "p_load") && is.null(names(code))) code[[1]] <- attach_packages
  for (i in seq_along(code)[-1]) if (is.call(code[[i]])) code[[i]] <- confine(code[[i]])
  if (name %in% c("kable", "pander")) code <- as.call(c(function(x, ...) x, as.list(code)[-1]))
  if (name %in% names(path_places)) {
    keys <- if (is.null(names(code))) character(length(code)) else names(code)
    place <- which(keys %in% c("file", "path", "filename", "con", "xlsxFile", "description"))
    if (!length(place)) place <- which(keys == "")[-1][path_places[[name]]]
    for (i in place[!is.na(place)]) code[[i]] <- as.call(list(local_path, code[[i]]))
  }
  code
}

run_script <- function(code, folder) {
  setwd(folder)
  run_code(code, list(), confine)
}
