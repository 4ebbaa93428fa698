"""Language model, chart decoder, tuning and role-guided reordering."""
