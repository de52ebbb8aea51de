"""Choosing the data: examples, uploads and how they were read."""
