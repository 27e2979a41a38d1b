"""Fits and paths, from the user's arrays to results in the user's units."""
