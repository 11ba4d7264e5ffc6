"""The ANOVA of the R package ez."""

__all__: list[str] = []
