"""Current-clamp recordings: reading them, and what is measured from them."""
