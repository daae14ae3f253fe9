"""Release and test machinery for the Galaxy suite. Run each with `make`, or `python -m scripts.NAME`."""
