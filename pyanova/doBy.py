"""Summaries by group, as in the R package doBy."""

__all__: list[str] = []
