"""R's side: running it, and keeping its answers."""
