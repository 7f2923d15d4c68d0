"""From `grid.toml` to a validated plan of runs."""
