"""What every part of the package may use: types, checks, random draws and whole-file writes."""
