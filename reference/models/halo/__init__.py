"""The halo-implanted MOSFET of McAndrew and Drennan."""

from .device import MODEL

__all__ = ["MODEL"]
