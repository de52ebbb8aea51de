"""From one X to the next: a step, and one file for each method."""
