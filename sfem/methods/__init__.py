"""Reliability methods. Each takes a `Problem` and says how far its result can be trusted."""
