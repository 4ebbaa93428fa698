"""`align`, by either method."""
