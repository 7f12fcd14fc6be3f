"""The code behind chapters of our own, which draw on both the papers and the studies."""
