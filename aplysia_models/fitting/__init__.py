"""From recordings and measurements to parameters."""
