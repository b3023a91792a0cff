"""The graded-channel SOI MOSFET of Iñíguez, Pavanello, Martino and Flandre."""

from .device import MODEL

__all__ = ["MODEL"]
