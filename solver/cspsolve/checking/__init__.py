"""Tests of algorithms against brute force."""
