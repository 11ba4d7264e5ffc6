# R with some of its numerical routines made accurate.
#
# ptukey() uses a fixed quadrature that is poor at few df, qtukey() can stop far from the root,
# uniroot() and nlminb() stop early, and nlme's fdHess() takes steps so small that rounding error shows.
# Where an answer depends on them, it is also worked out with the versions below.
# That second answer shows which side is right.

original <- mget(c("ptukey", "qtukey", "uniroot", "nlminb"), asNamespace("stats"))
if (nzchar(system.file(package = "nlme"))) original$fdHess <- nlme::fdHess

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
      exp(original$uniroot(miss, c(0, 2), extendInt = "downX", tol = 1e-11)$root)
    }, first$upper, first$nmeans, first$df)
    roots[match(key, unique(key))]
  },
  uniroot = function(f, interval, ..., tol) original$uniroot(f, interval, ..., tol = 1e-11),
  nlminb = function(start, objective, ...) {
    found <- original$nlminb(start, objective, ...)
    settings <- list(reltol = 1e-15, ndeps = rep(1e-4, length(start)))
    found$par <- stats::optim(found$par, objective, method = "BFGS", control = settings)$par
    found
  },
  fdHess = function(pars, fun, ..., .relStep, minAbsPar) {
    steps <- list(ndeps = rep(1e-3, length(pars)))
    list(Hessian = stats::optimHess(pars, function(at) fun(at, ...), control = steps))
  }
)

used <- new.env()

watched <- lapply(setNames(nm = names(original)), function(name) {
  function(...) {
    assign(name, TRUE, used)
    original[[name]](...)
  }
})

# Puts `routines` wherever the analysis packages look for them.
install_routines <- function(routines) {
  importers <- intersect(c("emmeans", "nlme"), loadedNamespaces())
  places <- c(
    asNamespace("stats"), as.environment("package:stats"),
    lapply(importers, function(package) parent.env(asNamespace(package)))
  )
  if (isNamespaceLoaded("nlme")) places <- c(places, asNamespace("nlme"))
  for (place in places) {
    for (name in intersect(names(routines), names(place))) {
      unlockBinding(name, place)
      assign(name, routines[[name]], place)
      lockBinding(name, place)
    }
  }
}
