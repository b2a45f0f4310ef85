"""Builders for the parts in circuit/cells."""
