"""Running generated models in real simulators and comparing them with the reference."""
