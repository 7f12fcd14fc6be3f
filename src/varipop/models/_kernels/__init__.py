"""The compiled loops of the simulators."""
