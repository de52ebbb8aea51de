"""What views are built from: controls, safe HTML, charts and the style."""
