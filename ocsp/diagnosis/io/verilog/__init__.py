"""Structural Verilog. This is the one door to pyslang, which is imported only for such a file."""
