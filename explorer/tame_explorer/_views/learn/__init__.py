"""The Learn tab, and the words of its lessons."""
