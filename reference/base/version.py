"""The release number, which generated files name in their headers."""

__all__ = ["VERSION"]

VERSION = "0.2.0"
