"""Mean samples and P(CS) against the papers, and against a separate implementation of the procedures.

Each tolerance is the stated error of the expected value plus four of our own standard errors.
"""

import math

import pytest

import rslab
from rslab import KN, MSS, NG, TSSD, Basic, Configuration, Rand


def run(procedure, systems, runs, **options):
    return rslab.evaluate(procedure, systems, runs=runs, seed=1, progress=False, **options)


def assert_near(estimate, expected, relative):
    assert estimate.mean == pytest.approx(expected, abs=relative * expected + 4 * estimate.se)


O09 = {
    "spaced": (Configuration(means="spaced", sigma=2.5), (451, 428, 791)),
    "slippage": (Configuration(sigma=2.5), (665, 614, 1158)),
    "INC": (Configuration(means="spaced", sds="increasing", sigma=2.75), (1230, 1176, 2162)),
    "RND": (Configuration(means="spaced", sds="random", sigma=2.75), (739, 636, 1459)),
    "DEC": (Configuration(means="spaced", sds="decreasing", sigma=2.75), (324, 282, 749)),
}


@pytest.mark.parametrize("case", O09)
def test_samples_of_osogami_2009(case):
    systems, expected = O09[case]
    for procedure, samples in zip((TSSD(), KN(), MSS()), expected, strict=True):
        assert_near(run(procedure, systems, 10_000).samples, samples, 0.015)


@pytest.mark.parametrize(("procedure", "pcs"), [(TSSD(), 0.971), (KN(), 0.967), (MSS(), 0.991)])
def test_pcs_at_slippage(procedure, pcs):
    found = run(procedure, O09["slippage"][0], 40_000).pcs
    theirs = math.sqrt(pcs * (1 - pcs) / 10_000)
    assert found.mean == pytest.approx(pcs, abs=0.0005 + 4 * math.hypot(found.se, theirs))


@pytest.mark.parametrize("procedure", [TSSD(), KN(), MSS()])
def test_the_first_stage_is_about_enough_at_small_sigma(procedure):
    assert 100 <= run(procedure, Configuration(means="spaced", sigma=0.4), 2_000).samples.mean < 102


@pytest.mark.parametrize(
    ("systems", "against_random", "against_worst_first"),
    [
        (Configuration(means="spaced", sigma=1.5), 0.28, 0.64),
        (Configuration(sigma=1.5), 0.26, 0.40),
        (O09["INC"][0], 0.13, 0.41),
        (O09["RND"][0], 0.25, 0.65),
        (O09["DEC"][0], 0.48, 0.85),
    ],
)
def test_saving_from_sorting(systems, against_random, against_worst_first):
    sorted_ = run(TSSD(), systems, 10_000).samples
    for order, saving in (("random", against_random), ("given", against_worst_first)):
        other = run(TSSD(order=order), systems, 10_000).samples
        ratio = sorted_.mean / other.mean
        se = ratio * math.hypot(sorted_.se / sorted_.mean, other.se / other.mean)
        # Theirs is rounded to a point, and from as many runs.
        assert 1 - ratio == pytest.approx(saving, abs=0.005 + 4 * math.sqrt(2) * se)


@pytest.mark.parametrize(
    ("systems", "expected", "switch_ratio"),
    [
        (Configuration(k=20, means="spaced", gap=0.25, sigma=10), (8800, 7320, 13880), 174),
        (Configuration(k=20, sigma=10), (13930, 10790, 22620), 260),
    ],
)
def test_samples_and_switches_of_osogami_2006(systems, expected, switch_ratio):
    settings = {"alpha": 0.2, "n0": 20}
    results = [
        run(p, systems, 2_000) for p in (TSSD(variant="2006", **settings), KN(**settings), MSS(**settings))
    ]
    # Theirs are from as many runs as ours.
    for result, samples in zip(results, expected, strict=True):
        assert result.samples.mean == pytest.approx(samples, abs=5 + 4 * math.sqrt(2) * result.samples.se)
    tssd, kn, _ = (result.switches for result in results)
    assert kn.mean / tssd.mean == pytest.approx(switch_ratio, abs=0.5 + 4 * math.sqrt(2) * kn.se / tssd.mean)


OI = {"alpha": 0.2, "n0": 20}
OI_TABLE = [
    (2, Basic(**OI), (583, 589, 834, 2802)),
    (2, Basic(order="mean", **OI), (646, 644, 842, 2802)),
    (2, Basic(order="random", **OI), (663, 752, 1502, 2802)),
    (2, Rand(**OI), (622, 696, 1300, 2409)),
    (2, NG(**OI), (1929, 1929, 1933, 1940)),
    (2, Basic(screen="fss", **OI), (49, 103, 684, 957)),
    (2, Basic(screen="stb", **OI), (618, 614, 712, 922)),
    (2, NG(screen="stb", **OI), (1025, 1023, 1093, 769)),
    ("uniform", Basic(**OI), (653, 658, 1276, 4916)),
    ("uniform", Basic(order="mean", **OI), (867, 866, 1341, 4916)),
    (8, Basic(**OI), (3700, 4150, 11900, 44700)),
    (8, Basic(screen="fss", **OI), (2400, 4360, 12700, 54100)),
    (8, NG(screen="stb", **OI), (36100, 36900, 36400, 35500)),
]


@pytest.mark.parametrize(
    ("sigma", "procedure", "expected"), OI_TABLE, ids=lambda x: getattr(x, "label", None)
)
def test_samples_of_osogami_and_itoko(sigma, procedure, expected):
    noise = {"sds": "uniform", "sigma": 2.5} if sigma == "uniform" else {"sigma": sigma}
    for mu0, samples in zip((0, 2, 4, 6), expected, strict=True):
        systems = Configuration(k=20, means="spaced", gap=0.25, mu0=mu0, **noise)
        stated = 0.08 if mu0 == 4 or procedure.screen == "fss" else 0.03
        assert_near(run(procedure, systems, 10_000).samples, samples, stated)


D = 1 / math.sqrt(10)


def chen_columns(best):
    """The four columns of Chen's tables, from his Tables 1 and 2. Smaller is better."""
    means = [(-1, 0, 1, 2, 3, 4), (0,) * 6] if best == 0 else [(0, -1, 0, 1, 2, 3), (0, -1, 0, 0, 0, 0)]
    variances = [1 + D * steps for steps in ((0, 1, 2, 3, 4, 5) if best == 0 else (1, 0, 1, 2, 3, 4))]
    return [
        rslab.Normal([D * m for m in row], [v**power for v in variances])
        for row in means
        for power in (0.5, -0.5)
    ]


@pytest.mark.parametrize(
    ("name", "best", "known", "published", "within"),
    [
        ("ng", 0, False, (4615, 1623, 4618, 1603), 0.05),
        ("ng", 1, False, (4032, 1773, 4056, 1747), 0.05),
        ("ng", 0, True, (2279, 647, 2291, 644), 0.05),
        ("ng", 1, True, (1918, 802, 1932, 795), 0.05),
        ("fsp", 0, False, (599, 360, 2239, 867), 0.05),
        ("fsp", 1, False, (991, 711, 1225, 780), 0.05),
        ("fsp", 0, True, (322, 124, 1283, 365), 0.05),
        ("fsp", 1, True, (419, 307, 673, 384), 0.05),
    ],
)
def test_samples_of_chen(name, best, known, published, within):
    procedure = rslab.procedure(name, delta=D, known_standard=known)
    for systems, samples in zip(chen_columns(best), published, strict=True):
        assert run(procedure, systems, 10_000, minimize=True).samples.mean == pytest.approx(
            samples, rel=within
        )


@pytest.mark.parametrize(("designs", "failure"), [(2, 0.003), (10, 0.28), (20, 0.58), (50, 0.80)])
def test_b1_fails_as_printed_and_holds_when_corrected(designs, failure):
    systems = rslab.Synthetic([0.501] + [0.5] * (designs - 1), shape="bernoulli")
    printed = run(rslab.B1(delta=0.1, as_printed=True), systems, 10_000).pcs
    rounding = 0.0005 if designs == 2 else 0.005
    assert 1 - printed.mean == pytest.approx(failure, abs=rounding + 4 * printed.se)
    assert run(rslab.B1(delta=0.1), systems, 2_000).pcs.low > 0.99
