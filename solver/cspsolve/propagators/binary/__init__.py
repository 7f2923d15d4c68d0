"""The values of the option `binary`."""
