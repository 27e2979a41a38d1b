"""The Live solve page."""
