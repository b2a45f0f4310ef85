"""Connections between cells."""
