"""Erkilinc, Jaber, Saber, Bauer and Depalov (2012). See docs/methods/erkilinc.md."""
