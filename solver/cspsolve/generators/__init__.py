"""Families of instances, made from parameters."""
