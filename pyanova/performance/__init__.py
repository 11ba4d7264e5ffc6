"""Measures of fit, as in the R package performance."""

__all__: list[str] = []
