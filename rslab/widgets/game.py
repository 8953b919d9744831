"""Beat the procedure: the dashboard."""

import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from rslab._report import table_html
from rslab.plots.game import round_chart
from rslab.studies.game import ALPHA, DELTA, NAMES, Game
from rslab.widgets.controls import Button, Control, Menu, Number, Text, Values
from rslab.widgets.page import Page, View

_NOISE = {"1": "Low, σ = 1", "2": "Medium, σ = 2", "4": "High, σ = 4"}
_RULES = (
    f"The output is normal, and larger is better. The best system leads the next by δ = {DELTA:g}.",
    "KN, TSSD and Rinott meet the very samples that you met, but are not told σ. "
    f"Each is proven to be right in at least {1 - ALPHA:.0%} of rounds.",
    "A few rounds prove little: a player who is right 80% of the time wins five in a row "
    "in one game of three. ± is a standard error.",
)


class _Table:
    """The game in play. Presses can come faster than the browser learns the moves, so it is kept here."""

    def __init__(self) -> None:
        self._game: Game | None = None

    def game(self, values: Values) -> Game:
        seed, sd = values["seed"], float(values["noise"])
        if self._game is None:
            self._game = _game_of(values)
        elif (self._game.seed, self._game.sd) != (seed, sd):
            self._game = Game(seed, sd)
        return self._game

    def move(self, play: Callable[[Game, int], Game], values: Values) -> Values:
        self._game = play(self.game(values), int(values["size"]))
        return {"seed": self._game.seed}

    def compute(self, values: Values, stop: threading.Event) -> Iterator[View]:
        game = self.game(values)
        now, over = game.now, game.now.pick is not None
        playing = ["all", *(f"{verb}_{name}" for verb in ("sample", "pick") for name in NAMES)]
        yield View(
            chart=round_chart(now, NAMES, f"Round {len(game.rounds)}"),
            result=game,
            sentence=game.sentence,
            tone="" if not over else "good" if now.pick == now.best else "bad",
            aside=table_html(game.score),
            notes=_RULES,
            python=f"from rslab.studies.game import Game\n\nprint(Game{game.seed, game.sd, game.moves})",
            adjust={name: {"disabled": over} for name in playing} | {"next": {"disabled": not over}},
            values={"moves": game.moves},
        )


def game_page(link: str = "") -> Page:
    table = _Table()

    def button(name: str, words: str, play: Callable[[Game, int], Game], **look: Any) -> Button:
        return Button(name, words, action=partial(table.move, play), **look)

    def sampling(names: str) -> Callable[[Game, int], Game]:
        return lambda game, size: game.sample(names, size)

    def picking(name: str) -> Callable[[Game, int], Game]:
        return lambda game, size: game.pick(name)

    controls: list[Control] = [
        Menu("size", "samples a press", "5", options={size: size for size in ("1", "5", "20")}, tabs=True),
        *(button(f"sample_{name}", f"sample {name}", sampling(name), place="above") for name in NAMES),
        button("all", "sample all four", sampling(NAMES), place="above", primary=True),
        *(button(f"pick_{name}", f"pick {name}", picking(name), place="under") for name in NAMES),
        button("next", "next round", lambda game, size: game.next_round(), place="under", primary=True),
        Menu("noise", "noise", "2", options=_NOISE),
        Number(
            "seed",
            "game number",
            1,
            low=0,
            high=10**12,
            whole=True,
            hint="Changing either starts a new game.",
        ),
        # Never shown. It is how the link holds the game.
        Text("moves", "moves", "", when={"size": ()}),
    ]
    lead = "Find the best system with fewer samples than the procedures need."
    return Page("game", "Beat the procedure", controls, table.compute, lead=lead, link=link, check=_game_of)


def _game_of(values: Values) -> Game:
    return Game(values["seed"], float(values["noise"]), values["moves"])
