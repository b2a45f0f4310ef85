"""Rules that change a synapse with use. Any rule can sit on any spike-driven synapse; their effects multiply."""
