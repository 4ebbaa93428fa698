"""Each job reads from the store, calls an algorithm or a format, and writes the result."""

GC_THRESHOLDS = (100_000, 50, 100)
"""Jobs make millions of small objects and few cycles; collecting as often as usual is a waste."""
