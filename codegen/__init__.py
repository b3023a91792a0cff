"""Tracing the reference models and printing them as Verilog-A and SPICE."""
