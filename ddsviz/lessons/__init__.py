"""The computations behind the lessons. Each scene draws its conclusion from a real solve."""
