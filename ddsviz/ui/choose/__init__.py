"""The Choose a model page."""
