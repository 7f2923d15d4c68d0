"""Propagators of sums, products and other pieces of expressions."""
