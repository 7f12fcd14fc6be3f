"""What the `plot` methods of models and fits draw, on Matplotlib axes. Internal."""
