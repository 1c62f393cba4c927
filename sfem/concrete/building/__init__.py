"""The checks of a whole building: its beams, its columns and the drift of its storeys."""
