"""One package a paper, each with the modules parameters, circuit, figures and claims."""
