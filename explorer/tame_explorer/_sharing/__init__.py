"""A session in forms that outlive it: a project file, a link, and Python code."""
