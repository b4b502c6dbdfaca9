"""Haji and Katebi: text or not, block by block, from DCT coefficients. See docs/methods/dct.md."""
