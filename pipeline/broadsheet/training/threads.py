"""Keeping torch within OpenMP's limit on threads, which is often set for Tesseract's sake."""

import os

import torch


def heed_thread_limit() -> None:
    """Planning for more threads than it gets, torch leaves parts of a convolution undone, without a word."""
    limit = os.environ.get("OMP_THREAD_LIMIT", "").strip()
    if limit.isdigit() and 0 < int(limit) < torch.get_num_threads():
        torch.set_num_threads(int(limit))
