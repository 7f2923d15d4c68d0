"""The values of the option `value`."""
