"""Tables of forces and of sections, as programs export them and as people type them."""
