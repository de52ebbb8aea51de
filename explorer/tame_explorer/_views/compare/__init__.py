"""The Compare tab: kept runs, and the sweep of β and α."""
