# performance: its results, and its slips mended for the second run.

describe_indices <- function(x) as_parts(x, lapply(Filter(Negate(is.character), unclass(x)), as.double))

describers <- c(describers, list(
  r2_generic = describe_indices,
  r2_pseudo = describe_indices,
  r2_nakagawa = describe_indices,
  icc = describe_indices,
  r2_mlm = function(x) {
    describe_list(structure(lapply(unclass(x), structure, class = "r2_generic"), class = "r2_mlm"))
  },
  icc_by_group = function(x) framed(x, `rownames<-`(plain_frame(x), NULL)),
  r2_nakagawa_by_group = function(x) framed(x, `rownames<-`(plain_frame(x), NULL))
))

# r2() of a gls or a gaussian glm sets the fitted values of log(y) against y itself.
on_the_scale_of_the_fit <- function(result, frame) {
  fit <- frame$model
  is_transformed <- inherits(fit, c("glm", "gls")) && is.call(stats::formula(fit)[[2]])
  if (!is_transformed || !is_second_run("r2")) return(result)
  left <- stats::na.omit(stats::residuals(fit, type = "response"))
  response <- left + stats::na.omit(stats::fitted(fit))
  result$R2[] <- 1 - sum(left^2) / sum((response - mean(response))^2)
  result
}

# The mean variance that the random effects give a row, or NULL where no slip is known.
random_variance <- function(fit) {
  if (!inherits(fit, "merMod") || any(lme4::ngrps(fit) == stats::nobs(fit)) || lme4::isSingular(fit)) return(NULL)
  effects <- lme4::getME(fit, "Lambdat") %*% lme4::getME(fit, "Zt")
  sum(effects^2) / stats::nobs(fit) * stats::sigma(fit)^2
}

with_all_random_effects <- function(parts, frame) {
  whole <- if (is.list(parts)) random_variance(frame$x)
  if (length(whole) && !isTRUE(all.equal(whole, unname(parts$var.random))) && is_second_run("get_variance")) {
    parts$var.random <- whole
  }
  parts
}

# effectsize finds the limits of a noncentral t by a Nelder-Mead search, which stops early.
with_exact_centres <- function(limits, frame) {
  if (!all(is.finite(limits)) || !is_second_run("noncentral t")) return(limits)
  chances <- (1 + c(1, -1) * frame$conf.level) / 2
  for (end in 1:2) {
    miss <- function(centre) suppressWarnings(stats::pt(frame$t, frame$df_error, centre)) - chances[end]
    limits[end] <- stats::uniroot(miss, limits[end] + c(-0.1, 0.1), extendInt = "downX", tol = 1e-13)$root
  }
  limits
}

package_adapters <- c(package_adapters, function(package) {
  amend <- function(name, how) if (name %in% names(asNamespace(package))) tap_result(package, name, how)
  if (package == "performance") amend("r2.default", on_the_scale_of_the_fit)
  if (package == "insight") amend("get_variance.merMod", with_all_random_effects)
  if (package == "effectsize") amend(".get_ncp_t", with_exact_centres)
})
