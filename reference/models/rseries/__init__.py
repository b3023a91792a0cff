"""The MOSFET with series resistance of Klaassen, Biermans and Velghe."""

from .device import MODEL

__all__ = ["MODEL"]
