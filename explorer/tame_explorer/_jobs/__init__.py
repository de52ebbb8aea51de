"""Work off the page's thread, and the memory and disk that all visitors share."""
