"""The errors of a device against measurements, and the verdict on them."""
