"""The solutions that nothing beats."""
