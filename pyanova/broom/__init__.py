"""Results as tidy frames, as in the R packages broom and broom.mixed."""

__all__: list[str] = []
