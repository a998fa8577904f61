"""Mathematics that knows nothing of SAR: penalties, operators and solvers."""
