"""Tuning, translating and reordering."""
