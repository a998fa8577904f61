"""From scenes to layers, and back."""
