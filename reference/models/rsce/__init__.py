"""The reverse short-channel effect of a channel that is doped more heavily at its ends."""

from .device import MODEL

__all__ = ["MODEL"]
