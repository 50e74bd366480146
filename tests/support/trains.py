"""Systems whose dependent groups stand across trains, or are large."""

import cofail as cf

FREUND = cf.Freund(rate1=1e-4, rate2=1e-4, rate1_alone=3e-4, rate2_alone=3e-4)


def shock_group(units):
    return cf.BinomialFailureRate(p=0.1, units=units).group(1, shock=0.01, independent=1e-3)


def trains(group, count, width=2):
    """Trains in parallel, each with one member of every one of ``count`` groups."""
    groups = [group.parts(*(f"{i}.{j}" for j in range(width))) for i in range(count)]
    return cf.Parallel(*(cf.Series(*train) for train in zip(*groups, strict=True)))


def half_of(units, name="unit"):
    parts = shock_group(units).parts(*(f"{name} {i}" for i in range(units)))
    return cf.KOutOfN(k=units // 2, units=parts)


def build_often(times):
    """Two trains on one bus, each time with another rate, and the last one's reliability at 1."""
    for i in range(1, times + 1):
        bus, pump = cf.Part("bus", cf.Exponential(rate=i / times)), cf.Exponential(rate=1)
        reliability = cf.Parallel(cf.Series(bus, pump), cf.Series(bus, pump)).sf(1)
    return reliability
