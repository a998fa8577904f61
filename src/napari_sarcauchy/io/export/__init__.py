"""A module for each thing that is saved."""
