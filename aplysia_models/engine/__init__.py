"""The only code that imports NEURON: compiling and loading mechanisms, building a circuit, running it."""
