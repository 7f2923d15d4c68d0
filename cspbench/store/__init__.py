"""A results folder: its schema, its one writer, and SQL access to it."""
