"""The machinery of a run: its configuration, plan and jobs, and the ledger that it writes."""
