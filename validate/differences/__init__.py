"""What differs between two cards."""
