"""Training protocols and their trial tables, for any circuit that learns."""
