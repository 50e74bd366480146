"""What each exhibit was drawn with and what it shows, worked out from the system at hand."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.blocks.basic import Exponential
from cofail.blocks.hazard_share import has_constant_hazard
from cofail.models.analyses.maintenance import longest_interval
from cofail.papers.failure_rates.example import Example
from cofail.reporting.formats import figure, percent, plain, series

# A relative change smaller than this is rounding.
_FLAT = 1e-7


def trend(values: ArrayLike) -> str:
    """How a curve goes, as a verb."""
    y = np.minimum(np.asarray(values, dtype=float), np.finfo(float).max)
    rises = (np.maximum.accumulate(y[::-1])[::-1] * (1 - _FLAT) > y).any()
    falls = (np.maximum.accumulate(y) * (1 - _FLAT) > y).any()
    if rises and falls:
        return "both rises and falls"
    return "rises" if rises else "falls" if falls else "is constant"


def each_to_six_digits(results: pd.DataFrame) -> pd.DataFrame:
    """Each row is another quantity, so decimals in common would suit none."""
    return results.assign(computed=[figure(value, 6) for value in results.computed])


def _unit(example: Example) -> str:
    if isinstance(example.unit, Exponential):
        return f"each failing at {example.rate_text(example.unit.rate)}"
    return f"each with the life {plain(repr(example.unit))}"


def subject(example: Example) -> str:
    """The system, as a phrase with its values."""
    block = example.block
    if example.params.system is not None:
        return f"“{plain(block.name)}”, as the parameter `system` describes it"
    if not example.is_set:
        return plain(repr(example.system))
    if block.n == 1:
        return f"one unit {_unit(example).removeprefix('each ')}"
    return f"{block.n:,} units, {_unit(example)}, of which {block.k:,} must work"


def system_and_parts(example: Example) -> str:
    t, block = example.t, example.block
    hazard, alone = example.system.hazard(t), example.unit.hazard(t)
    text = (
        f"Reliability and hazard with no maintenance, for {subject(example)}. "
        f"Over the ages drawn, the system's hazard {trend(hazard)}."
    )
    if example.is_set and block.k < block.n and (alone > 0).all():
        share = hazard / alone
        if share[0] < 1 and trend(share) == "rises":
            text += (
                " Redundancy helps most while this system is new, since at first more than one "
                f"unit must fail. Its hazard is {percent(share[0])} of one unit's at "
                f"{example.time_text(t[0])}, and {percent(share[-1])} at "
                f"{example.time_text(t[-1])}."
            )
    return text


def hazard_by_units(example: Example) -> str:
    counts, k, age = example.unit_counts, example.needed, example.params.interval
    what = f"units, {_unit(example)}" if example.is_set else "independent copies of the system"
    hazards = [example.with_units(n).hazard(age) * example.params.rate_scale for n in counts]
    text = (
        f"The hazard of n = {series(counts)} {what}, of which {k:,} must work. At the age of "
        f"{example.time_text(age)} it is {series(figure(x, 3) for x in hazards)} "
        f"{plain(example.per)}."
    )
    if len(counts) > 1 and has_constant_hazard(example.unit):
        text += (
            " More units keep the hazard low for longer, but every curve tends to "
            f"{example.rate_text(k / example.unit.mean())}: a system that has grown old is "
            "running on the fewest units that it can."
        )
    return text


def mtbf_and_mttf(example: Example) -> str:
    now, time = example.now, example.time_text
    shown = example.mtbf_curve().mtbf
    return (
        f"MTBF against the maintenance interval, for {subject(example)}. As the interval grows "
        f"over the range drawn, MTBF {trend(shown)}. It is {time(now.mtbf)} at today's interval "
        f"of {time(example.params.interval)}, and {time(shown.iloc[-1])} at the right edge, "
        f"against an MTTF of {time(now.mttf)}."
    )


def four_rates(example: Example) -> str:
    last = example.curves.iloc[-1]
    return (
        f"The four rates against the maintenance interval, for {subject(example)}. See on which "
        f"side of the level of 1/MTTF, {example.rate_text(example.now.effective)}, the others "
        f"lie. At the right edge the hazard is {figure(last.hazard)}, the equivalent rate "
        f"{figure(last.equivalent)} and the pre-effective rate {figure(last.pre_effective)}."
    )


def close_rates(example: Example) -> str:
    now = example.now
    text = (
        "The pre-effective and equivalent rates, and the gap between them, up to today's interval "
        f"of {example.time_text(example.params.interval)}, for {subject(example)}."
    )
    if not now.pre_effective:
        return f"{text} Both are zero, or too small to compute."
    gap = round(now.equivalent / now.pre_effective - 1, 7)
    if not gap:
        return f"{text} At that interval they agree."
    return (
        f"{text} At that interval the equivalent rate is {percent(abs(gap))} "
        f"{'above' if gap > 0 else 'below'} the other, and the chance of failing within it is "
        f"{percent(example.system.cdf(example.params.interval))}."
    )


def long_run(example: Example) -> str:
    now = example.now
    return (
        f"With this interval the system fails at {example.rate_text(now.pre_effective)} in the "
        f"long run, where 1/MTTF gives {example.rate_text(now.effective)}."
    )


def safe_side(example: Example) -> str:
    """At which intervals 1/MTTF is above the equivalent rate, and at which it is below."""
    now, time = example.now, example.time_text
    lead = "For the system of Figure 1,"
    safe = f"{lead} 1/MTTF errs on the safe side of the equivalent rate"
    if not now.effective:
        return f"{lead} the MTTF is infinite, so 1/MTTF is zero and is never on the safe side."
    if has_constant_hazard(example.system):
        return f"{lead} the hazard is constant, so 1/MTTF is the equivalent rate at any interval."
    found = longest_interval(example.system, rate=now.effective, measure="equivalent")
    if found.status == "found" and not found.shorter_can_miss:
        text = (
            f"{safe} **only up to T = {time(found.interval)}**. At longer intervals it is too low, "
            "and promises more reliability than the system has."
        )
    elif found.shorter_can_miss and found.met_from < math.inf:
        end = f"to {time(found.interval)}" if found.status == "found" else "on"
        text = (
            f"{safe} **from T = {time(found.met_from)} {end}**. It is too low at some or all "
            f"shorter intervals{', and at longer ones' * (found.status == 'found')}."
        )
    else:
        text = f"{lead} no interval was found at which 1/MTTF crosses the equivalent rate."
    if found.checked_until < math.inf:
        text += f" Nothing is known of intervals past {time(found.checked_until)}."
    if now.equivalent:
        text += (
            f" At today's interval of {time(example.params.interval)} it is "
            f"{figure(now.effective / now.equivalent, 3)} times the equivalent rate."
        )
    return text
