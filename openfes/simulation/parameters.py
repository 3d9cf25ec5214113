"""The Context parameters that the bias force and the integrators share."""

from openfes.core.axis import Axis


def position_parameter(index: int) -> str:
    """Return the name of the parameter that holds a CV's extended variable λ or window centre."""
    return f"openfes_lambda{index}"


def shift_parameter(index: int) -> str:
    """Return the name of a parameter that shifts λ in the spring of a CV, and always stays 0.

    The derivative of the energy by this parameter is the derivative of the spring alone by λ.
    """
    return f"openfes_shift{index}"


def stretch_expression(axis: Axis, delta: str) -> str:
    """Return `Axis.stretch` in OpenMM's syntax. `delta` is a difference, written in brackets."""
    return f"({delta}-{axis.turn}*floor({delta}*{1 / axis.turn}+0.5))" if axis.turn else delta
