"""`project`, its methods, and `grid`, which compares them."""
