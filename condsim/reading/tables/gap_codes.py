"""Numbers that stand for a gap. Whether -99 or 999 is one shows only against the values around it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from condsim.core.checks import Floats

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 9) for part in range(4)]
NEGATIVE_CODES = [-code for code in (*_NINES, 666, 777, 888, 6999, 7777, 8888, 9998, 32767, 32768)]
HIGH_CODES = [*(code for code in _NINES if code >= 999), 7777, 8888, 9998, 32767, 65535]
# Rarer as codes and likelier as values, so they need more evidence.
_WEAK_CODES = [99, 99.9, 99.99, 99.999, 555, 666, 777, 888, 888.8, 997, 998, 999.8, 5555, 6666, 8888.8, 9997]
_LOW_CODES = [-9, -9.9, -9.99]
_CANDIDATES = np.array([*NEGATIVE_CODES, *HIGH_CODES, *_WEAK_CODES, *_LOW_CODES])
_FILL_VALUE = 1e19
_APART = 1.5  # times the largest of the other values
_NEIGHBOURS = 20


class Verdict(NamedTuple):
    is_gap: bool
    is_sure: bool


def could_be_codes(numbers: Floats) -> NDArray[np.bool_]:
    return np.isin(numbers, _CANDIDATES) | (np.abs(numbers) > _FILL_VALUE)


def judge_codes(numbers: Floats, counts: NDArray[np.intp], measured: bool = True) -> dict[float, Verdict]:
    """A verdict on each possible code among the rising, distinct `numbers`, which occur `counts` times.

    Covariates are not `measured` again and again, so one hill of 888 m may well stand apart.
    """
    suspected = could_be_codes(numbers)
    others = ~suspected | np.isin(numbers, (99, 99.9))  # these two are as likely to be values
    verdicts = {}
    for code, count in zip(numbers[suspected].tolist(), counts[suspected].tolist(), strict=True):
        around = others & (numbers != code)
        if abs(code) > _FILL_VALUE:
            verdicts[code] = Verdict(True, True)
        elif code in _LOW_CODES:
            verdicts[code] = Verdict(bool(around.any() and numbers[around][0] >= 0), True)
        elif code < 0:
            verdicts[code] = _judge_negative(code, count, numbers[around], counts[around])
        elif measured or (code in HIGH_CODES and code != 999 and around.any()):
            verdicts[code] = _judge_high(code, count, numbers[around], counts[around])
    return verdicts


def _judge_negative(code: float, count: int, others: Floats, counts: NDArray[np.intp]) -> Verdict:
    """A frost of -99 tenths has others near it, and milder ones between it and zero."""
    near = (others > 2 * code) & (others < code / 3)
    has_milder = ((others > 0.8 * code) & (others < 0)).any() or (others < 1.2 * code).any()
    has_milder |= (others < 0).all()
    off_the_scale = code % 1 != 0 and not (others % 1).any()
    if near.sum() < 3 or not has_milder or off_the_scale:
        return Verdict(True, True)
    if _piles_up(code, count, others, counts):
        return Verdict(True, False)
    step_out, tail = others[0] - code, others[: _NEIGHBOURS // 2][-1] - others[0]
    if step_out > tail:
        return Verdict(True, others[0] > code / 2)
    return Verdict(False, step_out < tail / 4)


def _judge_high(code: float, count: int, others: Floats, counts: NDArray[np.intp]) -> Verdict:
    is_usual = code in HIGH_CODES
    if not others.size:
        return Verdict(is_usual or (count > 2 and code > 99), True)
    near = int(counts[others * _APART >= code].sum())
    far_out = code > 5 * others[-1]
    if not near and (is_usual or count > 2 or far_out):
        return Verdict(True, count > 2 or (is_usual and far_out))
    if _piles_up(code, count, others, counts) or (count > max(2, 2 * near) and code != 99):
        return Verdict(True, False)
    return Verdict(False, not (is_usual and code > others[-1]))


def _piles_up(code: float, count: int, others: Floats, counts: NDArray[np.intp]) -> bool:
    """Observers favour round numbers, so the measure is the commonest of the neighbours."""
    nearest = np.argsort(np.abs(others - code))[:_NEIGHBOURS]
    return bool(count >= 5 + 3 * counts[nearest].max())
