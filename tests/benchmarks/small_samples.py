"""How often exponential lives seem to wear out, and how often the shape's interval holds 1."""

import numpy as np

import cofail as cf

SAMPLES = 1000


def complete(rng, failures):
    return cf.fit_competing_risks(rng.exponential(size=failures), ["f"] * failures)


def stopped(rng, failures):
    """Fifty units, watched until that failure."""
    times = np.sort(rng.exponential(size=50))[:failures]
    return cf.fit_competing_risks(
        [*times, times[-1]], ["f"] * failures + [None], [1] * failures + [50 - failures]
    )


def in_the_field(rng, failures):
    """Fifty units, each watched for a time of its own, of which just so many fail."""
    while True:
        lives, ends = rng.exponential(size=50), rng.uniform(0, failures / 23, 50)
        if (lives < ends).sum() == failures:
            return cf.fit_competing_risks(
                np.minimum(lives, ends), np.where(lives < ends, "f", None)
            )


def pairs(rng, failures):
    return cf.fit_weibull_load_sharing(
        *cf.WeibullLoadSharing(rate=1, shape=1, load=2).rvs_pairs(failures // 2, rng).T
    )


if __name__ == "__main__":
    print(
        "| Records | Failures | False wear, plain (%) | Calibrated (%) | Coverage, plain (%) | Calibrated (%) |\n|---|---|---|---|---|---|"
    )
    cases = {
        "All units failed": complete,
        "Stopped at a failure": stopped,
        "Ends at random": in_the_field,
        "Load-sharing pairs": pairs,
    }
    for label, draw in cases.items():
        for failures in (6, 10) if draw is pairs else (3, 5, 10, 30):
            rng = np.random.default_rng(failures)
            fits = [
                fit
                for _ in range(SAMPLES // (1 + 3 * (draw is pairs)))
                if (fit := draw(rng, failures)).model
            ]
            limits = np.array(
                [
                    [
                        f.intervals(method=m).filter(like="shape", axis=0).iloc[0]
                        for m in ("profile", "calibrated")
                    ]
                    for f in fits
                ]
            )
            wear, held = (
                100 * x.mean(axis=0)
                for x in (limits[..., 0] > 1, (limits[..., 0] <= 1) & (limits[..., 1] >= 1))
            )
            print(
                f"| {label} ({len(fits)} fits) | {failures} | {' | '.join(f'{x:.1f}' for x in (*wear, *held))} |",
                flush=True,
            )
