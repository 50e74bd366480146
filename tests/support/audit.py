"""The sentences of a ledger row's note, read back and held against the row's own numbers."""

import math
import re

from pytest import approx

NUMBER = r"([\d,.]+(?:×10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)?)"
_EXPONENT = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ",")


def _value(text):
    return approx(float(text.replace("×10", "e").translate(_EXPONENT)), rel=0.05)


def faults(row, ledger):
    """What the note says that is untrue, or fails to say."""
    note, found = row.note if isinstance(row.note, str) else "", []
    # That is of unlike units, where the row's own numbers are of like ones.
    note = note.split("does not extend to others")[0]

    def check(pattern, is_true):
        if (match := re.search(pattern, note)) and not is_true(*match.groups()):
            found.append(f"{row.item}: {match[0]}")
        return bool(match)

    def ratio():
        return abs(row.claimed / row.computed)

    def agrees_at(replicates):
        # The tolerance is that for our 10,000 replicates and the paper's assumed 1,000.
        widening = math.sqrt((1 + 10_000 / replicates) / (1 + 10_000 / 1000))
        return abs(row.claimed - row.computed) <= (row.tolerance - 1e-7) * widening + 1e-7

    def is_impossible():
        bias, mse = (
            ledger.published[ledger.item == re.sub("bias|MSE", name, row.item)].item()
            for name in ("bias", "MSE")
        )
        return bias**2 > mse

    def is_tight(text):
        most = int(text.replace(",", ""))
        return agrees_at(most) and not agrees_at(most + 1)

    sized = [
        check(f"{NUMBER} times as large", lambda times: ratio() == _value(times)),
        check(f"{NUMBER}% larger", lambda share: 100 * (ratio() - 1) == _value(share)),
        check(f"{NUMBER}% smaller", lambda share: 100 * (1 - ratio()) == _value(share)),
        check(f"lies {NUMBER} above", lambda gap: row.claimed - row.computed == _value(gap)),
        check(f"lies {NUMBER} below", lambda gap: row.computed - row.claimed == _value(gap)),
        check(
            r"Holds in (\d+) of (\d+)",
            lambda held, tried: (int(held), int(tried)) == (row.computed, row.claimed),
        ),
    ]
    check("other sign", lambda: row.claimed * row.computed < 0)
    check(r"ran ([\d,]+) replicates or fewer", is_tight)
    check("even if the paper ran only two", lambda: not agrees_at(2))
    check("no sample can give", is_impossible)
    check("does not hold in most", lambda: 2 * row.computed <= row.claimed)
    check("does not hold in every", lambda: row.computed < row.claimed)
    check(
        "below the total with no repair",
        lambda: row.claimed < ledger.published[ledger.item == f"{row.item[:9]}: no repair"].item(),
    )
    check(
        r"reproduces (\d+) of this table's",
        lambda held: (
            int(held)
            == ledger[ledger.item.str.startswith(row.item[:9])].verdict.eq("reproduced").sum()
        ),
    )
    if row.verdict == "differs" and not any(sized):
        found.append(f"{row.item}: does not say how large the difference is")
    return found
