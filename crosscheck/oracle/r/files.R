# Which files the code reads and writes, and keeping a script's files in its scratch folder.
#
# Nearly every reader and writer ends in one of a few functions of base R, which are tapped.
# Packages that open files from C are tapped where they take the path.

largest_text_file <- 5e6
# What packages read there, such as the time zone, would make a recording stale on any other machine.
system_folders <- c("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share")

connections <- c("file", "gzfile", "bzfile", "xzfile", "zstdfile", "fifo")
devices <- c(
  "pdf", "postscript", "xfig", "pictex", "bitmap", "png", "jpeg", "bmp", "tiff", "svg",
  "cairo_pdf", "cairo_ps"
)
# The arguments that name what a function changes, where its name does not say that it writes.
# A link counts as changing its source, since that could be written through it.
changed_by <- list(
  base = list(
    dir.create = "path", unlink = "x", file.rename = c("from", "to"), file.copy = "to",
    file.append = "file1", file.symlink = c("from", "to"), file.link = c("from", "to"),
    Sys.chmod = "paths"
  ),
  utils = list(
    download.file = "destfile", zip = "zipfile", tar = "tarfile", unzip = "exdir", untar = "exdir"
  ),
  fs = list(
    file_create = "path", file_delete = "path", file_touch = "path", file_chmod = "path",
    file_chown = "path", file_copy = "new_path", file_move = c("path", "new_path"),
    dir_create = "path", dir_delete = "path", dir_copy = "new_path",
    link_create = c("path", "new_path"), link_delete = "path", link_copy = "new_path"
  )
)
writer_names <- "write|save|export|^(agg_|svglite|Cairo|print[.]r(docx|pptx)$)"
reader_names <- "^(read|load|import|fread$|vroom$|excel_sheets$)"
path_arguments <- c("file", "path", "filename", "fileName", "sink", "target", "input", "xlsxFile")

is_absolute <- function(path) grepl("^([/\\\\~]|[A-Za-z]+:)", path)

path_parts <- function(path) {
  parts <- strsplit(sub("^[A-Za-z]+:", "", path), "[/\\\\]")[[1]]
  parts[!parts %in% c("", ".", "..")]
}

under <- function(folder, parts) paste(c(folder, parts), collapse = "/")

# Unlike normalizePath(), this also serves for a file that is not there yet.
full_path <- function(path) {
  path <- path.expand(sub("^file://", "", path))
  if (file.exists(path) || dirname(path) == path) return(normalizePath(path, "/", FALSE))
  under(sub("/$", "", full_path(dirname(path))), basename(path))
}

is_within <- function(path, folders) {
  !grepl("/[.][.](/|$)", path) &&
    any(startsWith(paste0(path, "/"), paste0(normalizePath(folders, "/", FALSE), "/")))
}

is_path <- function(path) {
  !is.na(path) && nchar(path, "bytes") < 4096 &&
    !grepl("^(|stdin|clipboard.*|X11_.*|nul:?|/dev/(null|std.*)|[|].*)$|\n", path, useBytes = TRUE)
}

belongs_to_r <- function(path) is_within(path, c(R.home(), R.home("share"), R.home("etc"), .libPaths()))

# Applies `place` to each path of an argument. The taps are off meanwhile, as it uses files itself.
each_path <- function(paths, place) {
  if (!isTRUE(run$active) || !is.character(paths) || inherits(paths, "AsIs")) return(paths)
  on.exit(run$active <- TRUE)
  run$active <- FALSE
  for (i in seq_along(paths)) {
    if (is_path(paths[[i]]) && !is_temporary(paths[[i]])) paths[[i]] <- place(paths[[i]])
  }
  paths
}

is_temporary <- function(path) is_within(full_path(path), tempdir()) && !is_in_scratch(path)

is_in_scratch <- function(path) {
  is_foreign <- .Platform$OS.type != "windows" && grepl("^[A-Za-z]+:|\\\\", path)
  !is.null(run$scratch) && !is_foreign && is_within(full_path(path), run$scratch)
}

# The file that the user's own R would have opened.
real_file <- function(path) if (is_absolute(path) || is.null(run$home)) path else under(run$home, path)

to_read <- function(path) {
  if (belongs_to_r(full_path(path))) return(path)
  if (!is.null(run$scratch) && !(is_in_scratch(path) && file.exists(path))) {
    parts <- path_parts(path)
    ends <- vapply(seq_along(parts), function(i) under(run$scratch, parts[i:length(parts)]), "")
    found <- Filter(file.exists, c(ends[1], real_file(path), ends))
    # A URL is never fetched, so where there is no copy the reader is told that a file is missing.
    path <- c(found, if (!is.null(run$home) && grepl("://", path)) ends[1], path)[1]
  }
  full <- full_path(path)
  if (!full %in% names(run$watched) && !is_within(full, system_folders)) run$read <- union(run$read, full)
  path
}

# With `keep`, what the file holds matters, so the scratch folder gets a copy.
to_change <- function(path, keep = TRUE) {
  if (is.null(run$scratch)) return(path)
  target <- if (is_in_scratch(path)) path else under(run$scratch, path_parts(path))
  dir.create(dirname(target), FALSE, TRUE)
  if (keep && !file.exists(target) && utils::file_test("-f", source <- to_read(path))) {
    file.copy(source, target, copy.mode = FALSE)
  }
  target
}

stamp_of <- function(path) paste(file.size(path), format(as.double(file.mtime(path)), digits = 17))

to_write <- function(path, keep = TRUE, surely = TRUE) {
  path <- to_change(path, keep)
  full <- full_path(path)
  if (surely || !full %in% names(run$watched)) run$watched[full] <- if (surely) "" else stamp_of(full)
  path
}

to_open <- function(path, mode) {
  if (grepl("^[wa]|[+]", mode)) return(to_write(path, keep = !startsWith(mode, "w")))
  if (nzchar(mode) || belongs_to_r(full_path(path))) return(to_read(path))
  if (file.exists(path)) to_read(path)
  to_write(path, surely = FALSE)  # opened without a mode, it may yet be either
}

tap_arguments <- function(package, name, arguments, place) {
  taps <- lapply(lapply(arguments, as.name), function(argument) {
    bquote(if (!missing(.(argument))) .(argument) <- .(each_path)(.(argument), .(place)))
  })
  if (length(taps)) tap(package, name, as.call(c(as.name("{"), taps)))
}

watch_base_files <- function() {
  for (name in intersect(connections, names(baseenv()))) {
    tap_arguments("base", name, "description", bquote(function(path) .(to_open)(path, open)))
  }
  local_copy <- function(url) if (is.null(run$home)) url else each_path(url, to_read)
  tap("base", "url", bquote({
    copy <- .(local_copy)(description)
    if (!identical(copy, description)) return(file(copy, open, encoding = encoding))
  }))
  for (name in c("file.create", "file.remove")) local({
    usual <- get(name, baseenv())
    replace_function("base", name, function(..., showWarnings) usual(each_path(c(...), to_change)))
  })
  for (name in c("list.files", "dir")) tap("base", name, bquote(path <- .(each_path)(path, .(to_read))))
}

watch_files <- function(package) {
  if (package == "base") watch_base_files()
  changers <- changed_by[[package]]
  for (name in names(changers)) tap_arguments(package, name, changers[[name]], to_change)
  if (package %in% c("base", "utils", "stats", "methods", "tools", "compiler")) return()
  home <- asNamespace(package)
  # A generic passes its arguments on as it got them, so its methods need taps of their own.
  offered <- c(getNamespaceExports(package), unlist(getNamespaceInfo(home, "S3methods")[, 3]))
  writers <- if (package == "grDevices") devices else grep(writer_names, offered, value = TRUE)
  for (name in intersect(c(writers, grep(reader_names, offered, value = TRUE)), names(home))) {
    if (is.function(home[[name]]) && !isS4(home[[name]])) {
      arguments <- intersect(path_arguments, names(formals(home[[name]])))
      tap_arguments(package, name, arguments, if (name %in% writers) to_write else to_read)
    }
  }
}

# The files that have changed since the last call, with their contents if those are text.
files_written <- function() {
  if (!length(run$watched)) return(NULL)
  descriptions <- vapply(getAllConnections(), function(i) summary(getConnection(i))$description, "")
  open <- vapply(descriptions, full_path, "")
  paths <- Filter(function(path) utils::file_test("-f", path), setdiff(names(run$watched), open))
  changed <- Filter(function(path) stamp_of(path) != run$watched[[path]], paths)
  lapply(changed, function(path) {
    run$watched[[path]] <- stamp_of(path)
    bytes <- if (file.size(path) <= largest_text_file) readBin(path, "raw", largest_text_file)
    is_text <- !is.null(bytes) && !any(bytes == 0) && !grepl("[.](pdf|e?ps|svg)$", path)
    list(name = scalar(basename(path)), text = if (is_text) scalar(rawToChar(bytes)))
  })
}
