# broom's results are plain frames, whose numbers keep the tolerances of the results that they are from.

# The search for a simultaneous quantile makes so many results of its own that those from before are
# forgotten, such as the tests that tidy() puts beside the intervals.
package_adapters <- c(package_adapters, function(package) {
  if (package == "multcomp") {
    tap("multcomp", "confint.glht", bquote({
      remembered <- .(run)$results
      on.exit(assign("results", remembered, .(run)))
    }))
  }
})
