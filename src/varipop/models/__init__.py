"""Parameters in, predictions out. A module's public names are those in its `__all__`."""
