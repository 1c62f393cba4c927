"""Evaluates a function on many samples: workers, failures and saved runs."""
