"""Synthetic lives with a further column, as a reader would hand them on."""

import numpy as np
import pandas as pd

from cofail.inputs.unread_columns import differences


def fleet(rng, scales, shape=2.0, end=2500.0):
    """A unit for each of the ``scales``. Each is watched until a random age, of at most ``end``."""
    life = np.asarray(scales) * rng.weibull(shape, len(scales))
    watched = end * rng.uniform(0.3, 1, len(scales))
    failed = life < watched
    cause = np.where(failed, "failure", None)
    return pd.DataFrame({"time": np.minimum(life, watched), "cause": cause, "failed": failed})


def named(records, columns):
    """The headings that are found to bear on life."""
    table = pd.DataFrame(columns)
    kinds = {k: float if x.dtype.kind in "if" else "category" for k, x in table.items()}
    return [found.heading for found in differences(records, table.astype(kinds))]


def consequences(rng, records):
    """Columns that follow from the age or the outcome, under headings that do not say so."""
    time, failed, rows = records.time, records.failed, len(records)
    on_failures = rng.choice(["replaced", "rebuilt", "sent away"], rows)
    return {
        "warranty": np.where(time < 700, "yes", "no"),
        "band": pd.cut(time, [0, 500, 1000, np.inf], labels=["new", "mid", "old"]).astype(str),
        "services": time // 300,
        "callouts": rng.poisson(time / 300),
        "distance": time * rng.uniform(30, 60, rows),
        "left": 3000 - time,
        "remark": np.where(failed, on_failures, rng.choice(["OK", ""], rows)),
        "note": np.where(failed & (rng.random(rows) < 0.4), on_failures, ""),
        "bill": np.where(failed, rng.uniform(2000, 9000, rows), 0),
    }


def two_kinds(rng, units, ratio, names=("Acme", "Borg"), **law):
    """The records of ``units`` of each kind, and the column that tells the kinds apart."""
    kind = rng.permutation(np.repeat([0, 1], units))
    return fleet(rng, 1000 * ratio**kind, **law), np.array(names)[kind]
