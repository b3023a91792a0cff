"""Jinja layouts of the generated files. They hold no equations."""
