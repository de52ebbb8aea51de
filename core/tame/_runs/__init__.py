"""Whole runs, as Python, the terminal and the page ask for them. Start reading at ``iterate``."""
