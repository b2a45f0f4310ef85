"""What a simulation gives back: spikes and traces, their measures, plots and files."""
