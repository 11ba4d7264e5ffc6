# R with some of its numerical routines made accurate.
#
# ptukey() uses a fixed quadrature that is poor at few df, qtukey() can stop far from the root,
# emmeans and nlme let uniroot() and nlminb() stop early, and nlme's fdHess() takes steps so small
# that rounding error shows. emmeans rounds the matrix of a joint test to seven digits.
# Code that uses any of these is run a second time with the versions below. That shows which
# numbers depend on them, and which side is right.

original <- mget(c("ptukey", "qtukey"), asNamespace("stats"))

range_upper_tail <- function(q, nmeans, df) {
  if (anyNA(c(q, nmeans, df))) return(NA_real_)
  normal_range <- function(w) original$ptukey(w, nmeans, Inf, lower.tail = FALSE)
  if (q <= 0 || is.infinite(q) || is.infinite(df)) return(normal_range(q))
  integrand <- function(s) normal_range(q * s) * 2 * df * s * dchisq(df * s^2, df)
  spread <- sqrt(qchisq(c(1e-14, 1e-4, 0.5, 1 - 1e-4, 1 - 1e-14), df) / df)
  steep <- c(2, 5, 10) / q
  edges <- sort(c(spread, steep[steep > spread[1] & steep < spread[5]]))
  sum(vapply(seq_along(edges)[-1], function(i) {
    integrate(integrand, edges[i - 1], edges[i], rel.tol = 1e-9, stop.on.error = FALSE)$value
  }, 0))
}

# A search by values ends with half the digits; a step to where the slope is 0 gives most others.
newton_step <- function(at, objective) {
  slope <- function(axis) {
    across <- function(h) (objective(at + h * axis) - objective(at - h * axis)) / (2 * h)
    (4 * across(5e-4) - across(1e-3)) / 3
  }
  step <- try(solve(stats::optimHess(at, objective), apply(diag(length(at)), 1, slope)), silent = TRUE)
  if (is.numeric(step) && isTRUE(max(abs(step)) < 1e-2)) at - step else at
}

# Keeps a fit's criterion where R left it, and at convergence.
note_criteria <- function(usual, converged) run$criteria <- c(run$criteria, usual, converged)

refined <- list(
  ptukey = function(q, nmeans, df, nranges = 1, lower.tail = TRUE, log.p = FALSE) {
    upper <- as.double(mapply(range_upper_tail, q, nmeans, df))
    p <- if (lower.tail) 1 - upper else upper
    if (length(p) == length(q)) attributes(p) <- attributes(q)
    if (log.p) log(p) else p
  },
  qtukey = function(p, nmeans, df, nranges = 1, lower.tail = TRUE, log.p = FALSE) {
    if (log.p) p <- exp(p)
    wanted <- data.frame(upper = if (lower.tail) 1 - p else p, nmeans = nmeans, df = df)
    key <- do.call(paste, wanted)
    first <- wanted[!duplicated(key), ]
    roots <- mapply(function(upper, nmeans, df) {
      if (anyNA(c(upper, nmeans, df))) return(NA_real_)
      miss <- function(log_q) range_upper_tail(exp(log_q), nmeans, df) - upper
      exp(stats::uniroot(miss, c(0, 2), extendInt = "downX", tol = 1e-11)$root)
    }, first$upper, first$nmeans, first$df)
    roots[match(key, unique(key))]
  },
  uniroot = function(f, interval, ..., tol) stats::uniroot(f, interval, ..., tol = 1e-11),
  nlminb = function(start, objective, ...) {
    found <- stats::nlminb(start, objective, ...)
    # The polish knows nothing of bounds.
    if (all(names(list(...)) == "control")) run_to_convergence(found, objective) else found
  },
  fdHess = function(pars, fun, ..., .relStep, minAbsPar) {
    list(Hessian = accurate_hessian(function(at) fun(at, ...), pars))
  }
)

# Notes that a statement met a routine with a second version, and says whether to use that.
is_second_run <- function(routine) {
  run$routines <- union(run$routines, routine)
  isTRUE(run$accurate)
}

# Returns a routine that notes its use, and is the accurate one in a second run.
switchable <- function(name, usual) {
  force(name)
  force(usual)
  function(...) {
    value <- if (is_second_run(if (name == "nlminb") "optimiser" else name)) refined[[name]](...) else usual(...)
    if (name %in% names(original)) remember_numbers(value, name)
    value
  }
}

is_accurate_joint_test <- function(caller) {
  is_test <- is.call(caller) && identical(caller[[1]], quote(test.emmGrid))
  (is_test || is_in_joint_tests()) && is_second_run("zapsmall")
}

# The user's own calls of uniroot() and nlminb() are left alone: their settings are the user's.
switch_routines <- function(package) {
  imported <- switch(package, emmeans = "uniroot", nlme = "nlminb")
  if (length(imported) && exists(imported, imports_of(package), inherits = FALSE)) {
    usual <- getExportedValue("stats", imported)
    rebind(imported, switchable(imported, usual), imports_of(package))
  }
  if (package == "base") {
    tap("base", "zapsmall", bquote(if (is.matrix(x) && .(is_accurate_joint_test)(sys.call(-1))) digits <- 14))
  }
  for (name in switch(package, stats = c("ptukey", "qtukey"), nlme = "fdHess")) {
    replace_function(package, name, switchable(name, get(name, asNamespace(package))))
  }
}
