"""The linear view: any additive problem as an integer program. It knows no solver."""
