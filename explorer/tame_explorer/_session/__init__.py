"""One visitor's state, and the actions that change it. No widgets."""
