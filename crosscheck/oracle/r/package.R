# The packages that people put on top. Each has a file package_NAME.R, which is read after this one.

# A case must attach these itself, since they mask the others' names.
packages_on_top <- c(
  "afex", "agricolae", "broom", "broom.mixed", "doBy", "ez", "performance", "psych", "pwr", "Rmisc", "rstatix"
)

# Each is called with the name of every package that is loaded.
package_adapters <- list()
