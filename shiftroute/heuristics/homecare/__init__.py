"""Compiled ruin and recreate for home care."""
