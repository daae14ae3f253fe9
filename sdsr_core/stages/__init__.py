"""The four stages, and the run that chains them."""
