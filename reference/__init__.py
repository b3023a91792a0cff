"""The reference models: equations, parameters, cards and the solver."""
