"""The .opb and .wbo formats of the pseudo-Boolean competitions."""
