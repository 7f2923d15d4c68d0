"""The values of the option `variable`."""
