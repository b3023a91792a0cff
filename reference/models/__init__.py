"""The built-in models. Each module or folder here defines `MODEL` and is found by its name."""
