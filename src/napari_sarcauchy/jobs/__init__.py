"""Each job, declared once. Its function, its command and its form all come from that declaration."""
