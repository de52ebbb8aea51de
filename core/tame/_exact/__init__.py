"""Exact answers: a network and its copy, a small one inside a large one, and their symmetries."""
