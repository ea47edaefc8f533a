"""The power model of a front end."""

from dataclasses import dataclass

from instances.diagnostics import InputError, shown
from instances.problem.ranges import checked_number


@dataclass(frozen=True, kw_only=True)
class Radio:
    """What a front end draws. The defaults are the paper's.

    Attributes:
        alpha1_mw: The transmitter's analog circuits, in mW.
        alpha2_mw_per_msps: The transmitter's DAC, in mW per megasample a second.
        beta1_mw: The receiver's analog circuits, in mW.
        beta2_mw_per_msps: The receiver's ADC, in mW per megasample a second.
        k_pa: The mW that the amplifier draws for each mW that it emits.
    """

    alpha1_mw: float = 45.4
    alpha2_mw_per_msps: float = 7.2
    beta1_mw: float = 282.3
    beta2_mw_per_msps: float = 5.5
    k_pa: float = 10.67

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            object.__setattr__(self, key, checked_number(key, value))

    @property
    def analog_mw(self) -> float:
        """What it costs to switch one front end on, at both ends of the link."""
        return self.alpha1_mw + self.beta1_mw

    @property
    def span_mw_per_mhz(self) -> float:
        """What the converters draw per MHz of span. They sample at twice the span (Nyquist)."""
        return 2 * (self.alpha2_mw_per_msps + self.beta2_mw_per_msps)


PAPER_RADIO = Radio()


def checked_radio(radio: object) -> Radio:
    """A caller's radio, if it is one."""
    if not isinstance(radio, Radio):
        raise InputError(f"radio must be an instances.Radio, not {shown(radio)}")
    return radio
