"""Descriptive statistics, as in the R package psych."""

__all__: list[str] = []
