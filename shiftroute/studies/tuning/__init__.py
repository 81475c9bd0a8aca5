"""Tuning: Optuna proposes candidates, and races decide between them."""
