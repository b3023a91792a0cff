"""Native forms, built from a card and then checked in a simulator."""
