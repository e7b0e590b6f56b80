"""Coordinate systems, sites, grids and map layers."""
