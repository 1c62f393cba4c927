"""Frames as plain data: sections, loads and generators. Nothing here solves."""
