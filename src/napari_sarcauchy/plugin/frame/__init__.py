"""What every dock has."""
