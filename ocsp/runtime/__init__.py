"""What all engines share: bounds, runs, techniques, their protocol and their scheduler."""
