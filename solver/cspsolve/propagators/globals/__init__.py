"""Propagators of the global constraints."""
