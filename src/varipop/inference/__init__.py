"""Estimators: records in, fitted models out. They read no files and write no reports."""
