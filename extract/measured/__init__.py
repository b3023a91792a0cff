"""Measured curves and spectra: what they hold, which belong together, and which readings count."""
