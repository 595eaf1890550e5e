"""Units on and off a shelf."""

from simlog.compiled.compiling import inlined
from simlog.compiled.records import Record, State


@inlined
def tally_of(state: State, item: int, place: int) -> Record:
    return state.tallies[item, state.places[place].site]


@inlined
def on_hand(state: State, item: int, place: int) -> int:
    return int(tally_of(state, item, place).level - state.shelves[item, place].taken)


@inlined
def take_off(state: State, item: int, place: int, units: int) -> None:
    tally = tally_of(state, item, place)
    state.shelves[item, place].taken += units
    tally.taken += units
    tally.taken_offset -= units * state.run.now


@inlined
def place_above(state: State, place: int, site: int) -> int:
    while state.places[place].site != site:
        place = state.places[place].parent
    return place
