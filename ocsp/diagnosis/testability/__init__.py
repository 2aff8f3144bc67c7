"""Before anything breaks: what faults do, what the sensors can tell, and which input to try.

The *behaviour* of a fault is the set of observations of inputs and sensors that it allows. Two
faults are indistinguishable if they have one behaviour, and a fault is undetectable if health
allows all of its own. `circuits` compares behaviours quickly for gates, and `relational` for any
system.
"""
