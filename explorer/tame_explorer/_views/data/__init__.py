"""The Data tab: examples, uploads and how they were read."""
