"""Fitting the models to records, and checking the fits."""
