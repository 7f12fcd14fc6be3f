"""A fit and a log in; words, tables and figures out. Nothing is estimated here. Internal."""
