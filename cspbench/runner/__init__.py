"""One run in one process: limits, measuring, external solvers."""
