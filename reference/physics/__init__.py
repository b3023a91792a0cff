"""Physics that the models share."""
