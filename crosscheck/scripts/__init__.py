"""Running an R script beside its Python."""
