"""The simulators. Each is a folder here, whose module `analyses` defines its `SIMULATOR`."""
