"""The `ddsviz` command."""
