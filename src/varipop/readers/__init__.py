"""A user's file in; records, and a log of how it was read, out. Internal."""
