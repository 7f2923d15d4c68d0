"""Comparisons: statistics, charts and their rendering."""
