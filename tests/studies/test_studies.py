import socket
import tracemalloc

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

import cofail as cf
from cofail.studies import progress
from cofail.studies.summaries import Moments

SERIAL = cf.Runner(workers=1)


def shocks(runner=SERIAL, **changes):
    grid = {"units": [4], "probabilities": [1e-4, 1e-2], "shocks": [20, 50], "replicates": 400}
    alphas = {"1-2": [0.05, 0.1], "1-3": [1], "2-1": [0.5]}
    return cf.shock_study(**{"alphas": alphas, **grid, **changes}, runner=runner)


def pairs(runner=SERIAL, **changes):
    grid = {
        "shapes": [1, 2],
        "loads": [0.3],
        "sizes": [20],
        "reliabilities": [0.5],
        "replicates": 4000,
    }
    return cf.load_sharing_study(**grid | changes, runner=runner)


def test_every_replicate_is_counted():
    table = shocks()
    assert (
        table[["converged", "boundary", "no_estimate", "not_converged"]].sum(axis=1) == 400
    ).all()
    truth = cf.CumulativeShock(model="1-2", p=1e-4, alpha=0.05, units=4)
    chance = truth.pmf(0, np.arange(1, 21)).prod()
    assert table.no_failure[0] / 400 == pytest.approx(chance, abs=4.5 * 0.5 / 20)


def test_exponential_cell_against_the_sampling_law_of_its_estimators():
    row, rng = pairs().iloc[0], np.random.default_rng(18)
    both, alone = 2 * 20 / rng.gamma(20, size=10**6), 0.3 * 20 / rng.gamma(20, size=10**6)
    errors = (alone * np.exp(-both * row.t) - both * np.exp(-alone * row.t)) / (alone - both) - 0.5
    assert abs(row.bias - errors.mean()) < 4.5 * row.bias_se
    assert abs(row.mse - (errors**2).mean()) < 4.5 * row.mse_se


def test_a_cell_depends_on_its_values_and_seed_alone():
    alone = shocks(alphas={"2-1": [0.5]}, probabilities=[1e-2], shocks=[50])
    assert alone.iloc[0].equals(shocks().iloc[-1].rename(0))
    assert not shocks(seed=1).p_mean.equals(shocks().p_mean)


def test_moments_of_blocks_are_those_of_the_whole():
    x, y = 1e6 + np.random.default_rng(3).normal(size=(2, 1000))
    x[:150] = np.nan
    alone, joint = Moments(), Moments()
    for part in np.split(np.arange(1000), [100, 151, 700]):
        alone.add(x[part])
        joint.add(x[part], y[part])
    expected = x[150:].mean(), x[150:].std(ddof=1) / np.sqrt(850)
    assert (alone.mean, alone.error) == pytest.approx(expected, rel=1e-9)
    assert joint.spread == pytest.approx(np.cov(x[150:], y[150:])[0, 1] / 850, rel=1e-7)


def test_a_long_cell_says_how_far_it_is(tmp_path, monkeypatch):
    monkeypatch.setenv(progress.PROGRESS_VARIABLE, str(tmp_path / "progress"))
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN", 0)
    pairs(shapes=[1], sizes=[100], replicates=3000)
    assert (tmp_path / "progress").read_text() == "2,000 of 3,000 replicates"


def test_memory_does_not_grow_with_replicates():
    peaks = []
    for replicates in (4000, 40_000):
        tracemalloc.start()
        shocks(alphas={"1-1": [1]}, probabilities=[1e-2], shocks=[100], replicates=replicates)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 36_000 * 8


@pytest.mark.parametrize("study", [shocks, pairs])
def test_identical_for_any_worker_count(study):
    pd.testing.assert_frame_equal(study(cf.Runner(workers=2)), study(), check_exact=True)


def _cluster(workers):
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def test_identical_on_dask_with_a_worker_lost_part_way():
    with _cluster(2) as cluster:
        victim = psutil.Process(next(iter(cluster.workers.values())).pid)

        def kill_a_worker(done, total):
            if done == 2:
                victim.kill()

        runner = cf.Runner(scheduler=cluster.scheduler_address, progress=kill_a_worker)
        on_cluster = shocks(runner, replicates=20_000)
        assert not victim.is_running()
    pd.testing.assert_frame_equal(on_cluster, shocks(replicates=20_000), check_exact=True)


def test_a_scheduler_without_workers():
    with _cluster(0) as cluster, pytest.raises(ConnectionError, match="no workers"):
        shocks(cf.Runner(scheduler=cluster.scheduler_address, timeout=0.5))


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer(listening):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(ConnectionError, match="no Dask scheduler answered"):
            shocks(cf.Runner(scheduler=address, timeout=0.5))
