"""Each module here turns some kinds of part into NEURON objects, and registers itself in `dispatch`."""
