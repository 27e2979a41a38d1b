"""The standardised problem and the results of solving it."""
