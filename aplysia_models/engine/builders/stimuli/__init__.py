"""Builders for the parts in circuit/stimuli."""
