"""The linear-programming kernels."""
