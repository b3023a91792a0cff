"""The release number, which generated files name in their headers."""

VERSION = "0.1.0"
