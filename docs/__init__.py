"""The manual, and the code that builds it."""
