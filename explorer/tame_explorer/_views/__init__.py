"""The parts of the page. Each reads the session and calls its methods, and can be shown alone."""
