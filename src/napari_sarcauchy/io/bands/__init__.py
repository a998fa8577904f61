"""What every reader does with a band: telling what it is, decoding its values, and making its scene."""
