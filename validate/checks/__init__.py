"""The Coalition's variants and the benchmark tests of a MOSFET model."""
