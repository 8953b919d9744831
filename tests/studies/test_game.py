import numpy as np
import pytest

import rslab
from rslab.source.events import Drawn
from rslab.studies.game import MOST_ROUNDS, MOST_SAMPLES, NAMES, Game
from rslab.widgets.game import game_page


def test_the_player_meets_the_same_samples_as_the_procedures():
    played = Game(1).sample("B", 4).sample("AB", 6).now
    assert played.counts == (6, 10, 0, 0)
    entries = rslab.select("kn", played.systems, seed=played.seed, record=True).recording.entries
    first_stage = next(entry.values for entry in entries if isinstance(entry, Drawn) and entry.system == 1)
    assert list(played.samples[1]) == list(first_stage)
    assert played.estimates[1] == pytest.approx((first_stage.mean(), 2 / 10**0.5))


def test_the_best_leads_by_delta_and_can_be_any_system():
    rounds = [Game(seed).now for seed in range(60)]
    for played in rounds:
        *_, second, first = sorted(played.systems.means)
        assert first - second == pytest.approx(1.0)
    assert {played.best for played in rounds} == {0, 1, 2, 3}


def test_the_score_counts_finished_rounds_only():
    game = Game(2).sample(NAMES, 5)
    assert game.score == []
    assert game.next_round() == game
    game = game.pick(NAMES[game.now.best])
    assert game.sample("A", 5).pick("A") == game
    game = game.next_round().sample(NAMES, 10)
    game = game.pick(NAMES[game.now.best - 1])
    assert game.sentence.startswith("Wrong")
    game = game.next_round().sample("A", 1)
    # 20 and 40 samples: a mean of 30, with a standard error of 10.
    assert game.score[1] == ["You", "1 of 2", "30 ± 10"]
    spent = [rslab.select("kn", each.systems, seed=each.seed).total_samples for each in game.rounds[:2]]
    assert game.score[2][2].startswith(f"{np.mean(spent):.0f} ")


def test_samples_and_rounds_are_capped():
    assert Game(1).sample("A", 10**6).now.counts[0] == MOST_SAMPLES
    assert len(Game(1, 2, "_".join(["0.0.0.0.A"] * MOST_ROUNDS)).next_round().rounds) == 1


@pytest.mark.parametrize("moves", ["x", "1.2.3", "1.1.1.1_1.1.1.1", "9999.0.0.0", "0.0.0.0.A_" * 60])
def test_a_link_with_bad_moves_falls_back_to_a_new_game(moves):
    values, notice = game_page(link=f"v=1&moves={moves}").opening()
    assert values["moves"] == ""
    assert "could not be used" in notice


def test_the_pages_code_repeats_its_screen(capsys):
    view = game_page(link="v=1&seed=3&noise=4&moves=5.5.5.5.A_1.2.3.4.D").settled()
    exec(view.python, {})
    assert capsys.readouterr().out.startswith(view.sentence)
