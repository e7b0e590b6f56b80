"""Unconditional Gaussian fields, on which the storms draw."""
