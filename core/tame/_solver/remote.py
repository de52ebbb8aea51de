"""The solver's runs on an executor."""

from tame._runs.remote import results

__all__ = ["results"]
