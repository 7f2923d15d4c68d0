"""Filtering algorithms, one a file."""
