"""Compiling kernels with numba, and caching their machine code."""
