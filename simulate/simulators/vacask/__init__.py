"""VACASK, a second simulator that runs the same compiled modules."""
