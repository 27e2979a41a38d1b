"""Reading files, preparing tables, samples and generators."""
