"""The Map tab: both networks in one picture, its modules, and what differs."""
