"""ngspice, as a shared library that PySpice drives."""
