"""One visitor's state, and the actions that change it: `Session`, and the parts that it holds. No widgets."""
