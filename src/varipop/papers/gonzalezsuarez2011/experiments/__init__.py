"""What is computed from the model and cached, and summaries of it."""
