"""What stays in view beside the tabs: the header, and the side bar with its two paths."""
