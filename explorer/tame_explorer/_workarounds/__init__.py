"""Every use of a private name of Panel or Bokeh, each with its upstream cause.

These are known to work with Panel 1.9 and Bokeh 3.9, and `pyproject.toml` admits no others. Before
raising a bound, run the tests in `tests/explorer/serving`, and delete what upstream has mended.
"""
