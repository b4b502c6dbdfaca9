"""Threads, compiled kernels, and the tuning of a whole process."""
