"""Raising edges until no rule finds more, and the rules for links, pairs and lemmas.

Each function returns False as soon as a window is empty. The last entry on the trail is then the cause.
"""

from hybrid_rcpsp.bounds.windows.energy import reason_about_energy
from hybrid_rcpsp.bounds.windows.state import LEMMA, LINK, NONE, PAIR, State
from hybrid_rcpsp.bounds.windows.timetable import timetable
from hybrid_rcpsp.bounds.windows.trail import latest, raise_edge
from hybrid_rcpsp.kernels.jit import inlined, step


@step
def propagate(state: State) -> bool:
    """Apply every rule, the cheap ones first, until none raises an edge."""
    tally = state.tally[0]
    while True:
        while tally.propagated < tally.entries:
            entry = state.trail[tally.propagated]
            tally.propagated += 1
            if entry.value == state.values[entry.edge] and not (
                follow_arcs(state, entry.edge) and _wake_lemmas(state, entry.edge)
            ):
                return False
        if not timetable(state):
            return False
        if tally.propagated == tally.entries:
            if not reason_about_energy(state):
                return False
            if tally.propagated == tally.entries:
                return True


@step
def follow_arcs(state: State, edge: int) -> bool:
    """The links, and the pairs that cannot overlap and fit in one order only."""
    values, durations, makespan = state.values, state.durations, state.tally[0].makespan
    first, middle, last = state.edges[edge].arcs, state.edges[edge].pairs, state.edges[edge + 1].arcs
    state.tally[0].work += 10 + last - first
    for index in range(first, middle):
        other, lag = state.arcs[index].edge, state.arcs[index].value
        if values[edge] + lag > values[other] and not raise_edge(
            state, other, values[edge] + lag, LINK, edge, lag, 0
        ):
            return False
    for index in range(middle, last):
        other = state.arcs[index].edge
        room = makespan - durations[edge] - durations[other]
        if values[other] + values[edge ^ 1] > room:
            leader, follower = edge, other
        elif values[edge] + values[other ^ 1] > room:
            leader, follower = other, edge
        else:
            continue
        for _ in range(2):
            finish = values[leader] + durations[leader]
            if finish > values[follower] and not raise_edge(
                state, follower, finish, PAIR, leader, state.arcs[index].value, 0
            ):
                return False
            leader, follower = follower ^ 1, leader ^ 1
    return True


@step
def _wake_lemmas(state: State, edge: int) -> bool:
    """Two facts of each lemma that do not hold yet are watched. Once only one is left, it cannot hold."""
    values, facts, watchers, tally = state.values, state.facts, state.watchers, state.tally[0]
    previous, current = NONE, state.edges[edge].watch
    while current != NONE:
        following, moved = watchers[current].following, False
        tally.work += 1
        if watchers[current].value <= values[edge]:
            lemma = current >> 1
            first = state.blocks[lemma].facts
            own, other = facts[first + (current & 1)], facts[first + 1 - (current & 1)]
            if other.value <= latest(state, other.edge):
                for index in range(first + 2, state.blocks[lemma + 1].facts):
                    spare = facts[index]
                    tally.work += 1
                    if values[spare.edge] < spare.value:
                        own.edge, own.value, spare.edge, spare.value = (
                            spare.edge,
                            spare.value,
                            edge,
                            own.value,
                        )
                        watch(state, current, own.edge, own.value)
                        moved = True
                        break
                if not moved and not deny(state, other.edge, other.value, lemma):
                    return False
        if not moved:
            previous = current
        elif previous == NONE:
            state.edges[edge].watch = following
        else:
            watchers[previous].following = following
        current = following
    return True


@inlined
def watch(state: State, watcher: int, edge: int, value: int) -> None:
    state.watchers[watcher].value, state.watchers[watcher].following = value, state.edges[edge].watch
    state.edges[edge].watch = watcher


@inlined
def deny(state: State, edge: int, value: int, lemma: int) -> bool:
    """Keep the edge below the value, because the lemma's other facts all hold."""
    opposite = state.tally[0].makespan - state.durations[edge] - value + 1
    return raise_edge(state, edge ^ 1, opposite, LEMMA, lemma, 0, 0)


@step
def forget_lemmas(state: State, patience: int) -> None:
    """Stop watching the lemmas that have gone unused for a while. The longer they are, the sooner."""
    watchers, blocks, now = state.watchers, state.blocks, state.tally[0].conflicts
    for edge in range(len(state.values)):
        current, state.edges[edge].watch = state.edges[edge].watch, NONE
        while current != NONE:
            following, lemma = watchers[current].following, current >> 1
            size = blocks[lemma + 1].facts - blocks[lemma].facts
            if (now - blocks[lemma].used) * size * size < patience:
                watch(state, current, edge, watchers[current].value)
            current = following
