"""Choices between values, which bound well only if a value is known to depend on its condition.

"If `end > due` then `end - due`, else 0" is never negative, though `end - due` may be.
"""

from collections.abc import Sequence

from _ocsp_kernel import Operator
from ocsp.intervals.nodes import Nodes, Operand
from ocsp.model.sums import Interval


def cases(nodes: Nodes, conditions: Sequence[Operand], values: Sequence[Operand]) -> Operand:
    """The value whose condition holds, as exactly one does."""
    if len(values) == 2:
        excess = nodes.total([values[0], values[1].scaled(-1)])
        first, second = (_limits_if(nodes, condition, excess) for condition in conditions)
        if first[0] >= 0 >= second[1]:
            return nodes.applied(Operator.MAXIMUM, values)
        if first[1] <= 0 <= second[0]:
            return nodes.applied(Operator.MAXIMUM, (v.scaled(-1) for v in values)).scaled(-1)
    operands = []
    for condition, value in zip(conditions, values):
        if (least := _limits_if(nodes, condition, value)[0]) > nodes.limits(value)[0]:
            value = nodes.applied(Operator.MAXIMUM, [value, nodes.constant(least)])
        operands += [condition, value]
    return nodes.applied(Operator.CASES, operands)


def _limits_if(nodes: Nodes, condition: Operand, value: Operand) -> Interval:
    """Limits on a value wherever the condition holds."""
    match nodes.definitions.get(condition.node):
        case Operator.NOT_POSITIVE, [(value.node, 1, shift)] if condition.factor:
            low, high = nodes.graph.limits(value.node)
            ends = (low, min(high, -shift)) if condition.factor > 0 else (max(low, 1 - shift), high)
            least, most = sorted(value.factor * end + value.shift for end in ends)
            return least, most
    return nodes.limits(value)
