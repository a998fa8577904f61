"""The window: one job dock at a time, the results panel, and the runs that they have made."""
