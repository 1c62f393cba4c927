"""Record files: one reader to a format, and the parts that they share."""
