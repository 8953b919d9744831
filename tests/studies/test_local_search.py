import pytest

import rslab
from rslab.models import Inventory


def search(start, neighbours, simulator, *procedure, **options):
    options = {"seed": 1, "progress": False, "workers": 1, **options}
    return rslab.local_search(start, neighbours, simulator, *procedure, **options)


def beside(x):
    return [x - 1, x + 1]


def hill(x, rng):
    return rng.normal(-3 * abs(x - 4), 1)


def test_the_inventory_search_ends_where_no_neighbour_is_better_by_delta():
    starts = [Inventory(50, 90), Inventory(0, 20), Inventory(40, 40), Inventory(10, 70)] * 3
    ends = [
        search(start, Inventory.neighbours, Inventory.__call__, minimize=True, seed=seed).solution
        for seed, start in enumerate(starts)
    ]
    settled = [all(other.exact > end.exact - 1 for other in end.neighbours()) for end in ends]
    assert sum(settled) >= 0.9 * len(ends)


@pytest.mark.parametrize(
    "name", [n for n, kind in rslab.CATALOGUE.items() if kind.goal not in ("screen", "interval")]
)
def test_any_selecting_procedure_climbs_a_hill(name):
    result = search(1, beside, hill, rslab.procedure(name).with_sigma(1.0), alpha=0.01)
    assert (result.path, result.status) == ([1, 2, 3, 4], "kept")
    assert "α = 0.01 is the risk of each step" in repr(result)


def test_the_policy_changes_procedure_once_a_second_stage_is_needed():
    result = search(0, beside, lambda x, rng: rng.normal(-((x - 12) ** 2), 4), delta=0.8)
    labels = [step.selection.procedure.label for step in result.steps]
    early = labels.count("Basic + FSS")
    assert 2 < early < len(labels) and set(labels[early:]) == {"NG + STB"}
    deepest = [max(step.selection.samples.values()) for step in result.steps[:early]]
    assert set(deepest[:-1]) == {10} and deepest[-1] > 10


def test_every_sample_is_counted_and_fresh():
    noise = []

    def simulator(x, rng):
        noise.append(rng.normal())
        return noise[-1] - 3 * abs(x - 4)

    result = search(0, beside, simulator)
    assert result.samples == len(noise) == len(set(noise))
    assert result == search(0, beside, simulator) != search(0, beside, simulator, seed=2)


@pytest.mark.parametrize("budget", [1, 500])
def test_an_endless_climb_stops_within_its_budget(budget):
    result = search(0, beside, lambda x, rng: rng.normal(10 * x), budget=budget)
    assert result.status == "budget spent" and budget - 30 < result.samples <= budget
    assert result.solution == len(result.steps) - 1
    assert "budget ran out" in repr(result) and result.plot().data


def test_repeats_are_dropped_and_solutions_that_print_alike_are_not():
    class Point(float):
        def __str__(self):
            return "point"

    result = search(Point(3), lambda x: [x, Point(x - 1), Point(x + 1)], hill)
    assert result.path == [3, 4]
    assert len(result.steps[0].selection.means) == 3


def test_a_solution_without_neighbours_ends_the_search():
    result = search((0, 0), lambda point: [], hill)
    assert (result.status, result.path, result.samples) == ("no neighbours", [(0, 0)], 0)
    assert "no neighbours" in repr(result)


def test_the_plot_shows_the_exact_means_and_the_path():
    result = search(Inventory(50, 90), Inventory.neighbours, Inventory.__call__, minimize=True, delta=5)
    exact, *_, path = result.plot(truth=lambda policy: policy.exact).data
    assert list(exact.y) == [policy.exact for policy in result.path]
    assert exact.x[-1] == result.samples and list(path.x) == [policy.s for policy in result.path]


def test_a_failing_simulator_names_the_solution():
    with pytest.raises(rslab.SimulatorError, match="'0'"):
        search(1, beside, lambda x, rng: 1 / x, "ng")


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((0, [1], hill), {}, "neighbours must be a function"),
        ((0, lambda x: None, hill), {}, "must return a list"),
        ((0, lambda x: range(10**12), hill), {}, "at most 100,000"),
        ((0, beside, hill, "a1"), {}, "does not select"),
        ((0, beside, hill, rslab.NG(known_standard=True)), {}, "known_standard"),
        ((0, beside, hill), {"budget": 0}, "budget"),
        ((0, beside, hill), {"delta": -1}, "delta"),
    ],
)
def test_bad_input_is_refused(arguments, options, cause):
    with pytest.raises(rslab.InputError, match=cause):
        search(*arguments, **options)
