"""What stays in view beside the tabs: the header, the step buttons and the curves."""
