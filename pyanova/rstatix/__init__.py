"""Tests on frames and grouped frames, as in the R package rstatix."""

__all__: list[str] = []
