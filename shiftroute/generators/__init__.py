"""Seeded instances at the papers' sizes."""
