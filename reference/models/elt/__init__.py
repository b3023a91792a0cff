"""The enclosed-layout transistor of López, Blanco-Filgueira, Cabello and Hauer."""

from .device import MODEL

__all__ = ["MODEL"]
