"""What every ℓ0 solver shares: the monitor of a solve, and coefficient boxes."""
