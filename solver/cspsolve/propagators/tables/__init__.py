"""The values of the option `table`."""
