# Writes R's answers as JSON, at full precision, with nothing but base R.

json_strings <- function(x) {
  text <- enc2utf8(as.character(x))
  text[!validUTF8(text)] <- iconv(text[!validUTF8(text)], "latin1", "UTF-8")
  text <- gsub("([\\\\\"])", "\\\\\\1", text)
  if (any(grepl("[\001-\037]", text, useBytes = TRUE))) {
    for (code in 1:31) text <- gsub(intToUtf8(code), sprintf("\\u%04x", code), text, fixed = TRUE)
  }
  ifelse(is.na(x), "null", paste0("\"", text, "\""))
}

json_numbers <- function(x) {
  text <- sprintf("%.17g", as.double(x))
  text[is.infinite(x)] <- paste0("\"", text[is.infinite(x)], "\"")
  text[is.na(x)] <- "null"
  text
}

# A named list is an object. A vector is an array, unless scalar() marks it.
to_json <- function(x) {
  if (is.null(x)) return("null")
  if (is.list(x)) {
    items <- vapply(x, to_json, "")
    if (is.null(names(x))) return(paste0("[", paste(items, collapse = ","), "]"))
    return(paste0("{", paste0(json_strings(names(x)), ":", items, collapse = ","), "}"))
  }
  items <- if (is.logical(x)) tolower(x) else if (is.numeric(x)) json_numbers(x) else json_strings(x)
  if (inherits(x, "json_scalar")) items else paste0("[", paste(items, collapse = ","), "]")
}

scalar <- function(x) if (!is.null(x)) structure(x, class = "json_scalar")
