"""Long-term deflection and crack width: the formulas, and the reliability of a span."""
