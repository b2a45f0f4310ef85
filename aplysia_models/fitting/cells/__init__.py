"""Fitting a cell of Getting's scheme to a recording."""
