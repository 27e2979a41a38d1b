"""The Error bounds page."""
