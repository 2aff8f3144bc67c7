"""Products and divisions of forms, as rows."""

from ocsp.encodings.rows.builder import ALWAYS, Builder, Form, combined, complement
from ocsp.model.intervals import product_limits, quotient_limits, remainder_limits

_MOST_TANGENTS = 200


class Nonlinear:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._bits: dict[tuple[tuple[int, int], ...], list[Form]] = {}

    def bound_product(self, product: Form, left: Form, right: Form, over: bool) -> None:
        """Keep a form `over` the product, or else under it.

        McCormick's envelope (1976) is exact if a factor is at one of its limits. So a factor with
        more than two values is spelt in binary, and each bit gets a product of its own.
        """
        builder, sign = self._builder, 1 if over else -1
        left, right = sorted((left, right), key=self._width)
        (low, high), others = builder.extent(left), builder.extent(right)

        def keep_beyond(a: int, b: int) -> None:  # the plane that touches at (a, b)
            plane = combined((b, left), (a, right), (-a * b, ALWAYS))
            builder.require(combined((sign, product), (-sign, plane)))

        for a, b in zip((low, high), others[::sign]):
            keep_beyond(a, b)
        if over and left == right:  # a square is convex: these are its chords between integers
            for a in range(low, high, -((low - high) // _MOST_TANGENTS) or 1):
                keep_beyond(a, a + 1)
            if high - low <= _MOST_TANGENTS:
                return
        if high - low <= 1:
            return
        terms = [(low, right)]
        for place, bit in enumerate(self._in_binary(left)):
            part = builder.integer(*product_limits((0, 1), others))
            self.bound_product(part, bit, right, over)
            terms.append((1 << place, part))
        builder.require(combined((sign, product), (-sign, combined(*terms))))

    def divide(self, result: Form, dividend: Form, divisor: Form, is_quotient: bool) -> None:
        """Make a form the quotient, or else the remainder."""
        builder = self._builder
        operands = builder.extent(dividend), (divisors := builder.extent(divisor))
        if is_quotient:
            quotient, remainder = result, builder.integer(*remainder_limits(*operands))
        else:
            quotient, remainder = builder.integer(*quotient_limits(*operands)), result
        multiple = combined((1, dividend), (-1, remainder))
        if divisors[0] == divisors[1]:
            builder.require_zero(combined((1, multiple), (-divisors[0], quotient)))
        else:
            for over in (True, False):
                self.bound_product(multiple, quotient, divisor, over)
        signs = [(1 if divisors[1] > 0 else -1, ALWAYS)]
        if divisors[0] < 0 < divisors[1]:
            signs = [(1, is_positive := {builder.column(): 1}), (-1, complement(is_positive))]
        for sign, condition in signs:
            builder.require(combined((sign, remainder)), condition)
            builder.require(combined((sign, divisor), (-sign, remainder), (-1, ALWAYS)), condition)

    def _width(self, form: Form) -> int:
        low, high = self._builder.extent(form)
        return high - low

    def _in_binary(self, form: Form) -> list[Form]:
        """The bits of its excess over its lower limit, lowest first."""
        if (key := tuple(form.items())) not in self._bits:
            builder = self._builder
            bits = [{builder.column(): 1} for _ in range(self._width(form).bit_length())]
            spelt = ((-1 << place, bit) for place, bit in enumerate(bits))
            builder.require_zero(combined((1, form), (-builder.extent(form)[0], ALWAYS), *spelt))
            self._bits[key] = bits
        return self._bits[key]
