"""The paper's model and its parameters."""
