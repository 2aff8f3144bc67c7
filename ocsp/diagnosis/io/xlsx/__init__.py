"""Excel workbooks (Office Open XML), as far as the text of their cells goes.

The XML is read here, as a stream. The libraries for it show a formula that was never calculated as
an empty cell, fill in the whole rectangle up to the farthest cell, and cannot be stopped.
docs/observations.md has the measurements.
"""
