"""What all parts are made of: checked fields with units, and the names that reach them."""
