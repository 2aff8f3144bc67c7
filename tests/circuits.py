"""Evaluating a netlist's gates directly, which is far quicker than asking a diagnoser."""


def value(system, signal, given):
    """That of a signal in the healthy circuit, given those of the inputs and the state."""
    if signal in given:
        return given[signal]
    (gate,) = (each for each in system.components.values() if signal in each.outputs)
    return gate.type._output([value(system, each, given) for each in gate.inputs], 1)
