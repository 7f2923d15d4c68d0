"""Tree search: branching, variable and value orders, restarts."""
