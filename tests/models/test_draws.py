import numba
import numpy as np
import pytest
from scipy import special, stats

from varipop._core import draws
from varipop._core.draws import root_key, substream

LEVEL = 1e-4  # of each test: the seeds are fixed, so a failure is a fault, not bad luck twice


@numba.njit
def draw(key, count):
    out = np.empty((4, count))
    for i in range(count):
        out[0, i], out[1, i] = draws.uniform(key, i), draws.uniform64(key, i)
        out[2, i], out[3, i] = draws.normal_pair(key, 2 * i)
    return out


@numba.njit
def across_streams(key, counter, count):
    return np.array([draws.uniform(substream(key, i), counter) for i in range(count)])


@numba.njit
def words(key, counters):
    return np.array([draws.bits(key, counter) for counter in counters])


@numba.njit
def log_and_exp(xs):
    return np.array([draws.log(abs(x)) for x in xs]), np.array([draws.exp(x) for x in xs])


@pytest.fixture(scope="module")
def sample():
    return dict(
        zip(("uniform", "uniform64", "first", "second"), draw(root_key(1), 2**21), strict=True)
    )


def independent(x, y):
    """Test the joint distribution of two uniforms, which sees more than their correlation."""
    cells = np.bincount((x * 32).astype(int) * 32 + (y * 32).astype(int), minlength=1024)
    return LEVEL < stats.chisquare(cells).pvalue < 1 - LEVEL


@pytest.mark.parametrize("name", ["uniform", "uniform64"])
def test_uniforms_are_uniform(sample, name):
    assert 0 <= sample[name].min() < sample[name].max() < 1
    assert stats.kstest(sample[name], "uniform").pvalue > LEVEL


@pytest.mark.parametrize("name", ["first", "second"])
def test_normals_are_normal(sample, name):
    z = sample[name]
    assert stats.kstest(z, "norm").pvalue > LEVEL
    assert abs(z.var() - 1) < 4 * np.sqrt(2 / z.size)
    assert abs(np.mean(z**4) - 3) < 4 * np.sqrt(96 / z.size)


def test_normal_tails_are_as_heavy_as_they_should_be():
    limits, beyond, total = np.array([3, 4, 4.5]), np.zeros((2, 3), int), 0
    for seed in range(10):
        z = draw(root_key(seed), 2**20)[2:].ravel()
        far = z[np.abs(z) > 3, None]
        beyond += [(far > limits).sum(axis=0), (far < -limits).sum(axis=0)]
        total += z.size
    expected = total * special.ndtr(-limits)
    assert (np.abs(beyond - expected) < 4 * np.sqrt(expected)).all()


def test_the_two_normals_of_a_pair_are_independent(sample):
    assert independent(special.ndtr(sample["first"]), special.ndtr(sample["second"]))


@pytest.mark.parametrize("lag", [1, 2, 3, 16, 256, 4096, 2**17])
def test_a_stream_is_independent_of_its_own_past(sample, lag):
    blocks = sample["uniform"][: 2**21 // (2 * lag) * 2 * lag].reshape(-1, 2, lag)
    assert independent(blocks[:, 0].ravel(), blocks[:, 1].ravel())


@pytest.mark.parametrize("seed", [0, 1, 2**32 - 1, 2**63])
def test_neighbouring_seeds_are_independent(seed):
    assert independent(draw(root_key(seed), 2**18)[0], draw(root_key(seed + 1), 2**18)[0])


def test_neighbouring_streams_are_independent():
    firsts, seconds = (across_streams(root_key(3), counter, 2**19) for counter in (0, 1))
    assert independent(firsts[::2], firsts[1::2])
    assert independent(firsts, seconds)


def test_streams_whose_counters_overlap_are_independent():
    low, high = np.uint64(0x12345678_00000000), np.uint64(0x9ABCDEF1_00000001)
    assert independent(draw(low, 2**18 + 1)[0, 1:], draw(high, 2**18)[0])


def test_each_bit_of_the_counter_flips_each_bit_of_the_draw_half_the_time():
    counters, key = np.arange(2**15, dtype=np.uint32) * np.uint32(2654435761), root_key(4)
    for bit in range(32):
        changed = words(key, counters) ^ words(key, counters ^ np.uint32(1 << bit))
        share = np.unpackbits(changed.view(np.uint8)).reshape(-1, 32).mean(axis=0)
        assert np.abs(share - 0.5).max() < 5.5 * 0.5 / np.sqrt(counters.size)


def test_log_and_exp_are_accurate_to_single_precision():
    x = np.concatenate([np.linspace(-80, 80, 10_000), np.geomspace(1e-30, 1, 1_000)]).astype("f4")
    log, exp = log_and_exp(x)
    np.testing.assert_allclose(log, np.log(np.abs(x.astype(float))), rtol=4e-7, atol=1e-7)
    np.testing.assert_allclose(exp, np.exp(x.astype(float)), rtol=4e-7)


@pytest.mark.parametrize("seed", [-1, 1.5, None, "1"])
def test_a_bad_seed_is_named(seed):
    with pytest.raises(ValueError, match="seed"):
        root_key(seed)
