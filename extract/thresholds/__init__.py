"""Threshold voltages, extracted from measured curves."""
