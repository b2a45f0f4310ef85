"""Builders for the parts in circuit/synapses."""
