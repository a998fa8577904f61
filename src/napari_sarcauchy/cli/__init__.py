"""The ``sarcauchy`` command."""
