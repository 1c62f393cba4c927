"""Random variables, their joint model, and samples of them."""
