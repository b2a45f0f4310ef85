"""Panels that need no code, for a notebook or a browser."""
