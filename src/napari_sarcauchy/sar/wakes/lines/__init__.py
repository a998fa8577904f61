"""The adaptive method's parts: scoring half-lines, choosing among them, and naming them."""
