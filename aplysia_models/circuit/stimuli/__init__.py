"""What the experimenter does to a circuit."""
