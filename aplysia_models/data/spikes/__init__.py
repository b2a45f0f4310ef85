"""The parts of `read_spikes`."""
