"""Builders for the parts in circuit/rules."""
