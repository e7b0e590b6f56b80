"""Errors, limits, argument checks and small tools that every floor uses."""
