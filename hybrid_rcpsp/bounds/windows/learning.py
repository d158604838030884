"""Explaining why edges were raised: the steps of the proof, and the lemma that a contradiction teaches."""

from hybrid_rcpsp.bounds.windows.energy import least_overlap, supply
from hybrid_rcpsp.bounds.windows.propagation import deny, watch
from hybrid_rcpsp.bounds.windows.state import BUCKETS, ENERGY, LEMMA, LINK, NONE, PAIR, TIMETABLE, State
from hybrid_rcpsp.bounds.windows.trail import latest, trail_is_full, undo_to
from hybrid_rcpsp.kernels.jit import inlined, step


@inlined
def _because(state: State, edge: int, value: int) -> None:
    if value > state.edges[edge].root:
        reason = state.reasons[state.tally[0].reasons]
        reason.edge, reason.value = edge, value
        state.tally[0].reasons += 1


@inlined
def _add_member(state: State, edge: int) -> None:
    state.members[state.tally[0].members] = edge >> 1
    state.tally[0].members += 1


@step
def explain(state: State, index: int, value: int) -> None:
    """Log why the entry's edge is at least `value`, and list the weakest facts that this rests on.

    The entry has just been undone, so the windows are those in which it was made.
    """
    tally, entry = state.tally[0], state.trail[index]
    edge, makespan, duration = entry.edge, tally.makespan, state.durations[entry.edge]
    tally.reasons = 0
    if entry.why == LINK:  # the checker follows links by itself
        _because(state, entry.source, value - entry.begin)
        return
    if tally.steps == len(state.steps) or tally.members + len(state.values) > len(state.members):
        tally.unlogged, tally.steps, tally.members = 1, 0, 0  # the search goes on, but can certify no more
    logged = state.steps[tally.steps]
    tally.steps += 1
    logged.edge, logged.value, logged.why, logged.source = edge, value, entry.why, entry.source
    logged.begin = tally.members
    if entry.why == PAIR:
        leader, length = entry.source, state.durations[entry.source]
        _because(state, leader, value - length)
        _because(state, edge, makespan - length - duration - state.values[leader ^ 1] + 1)
        _because(state, leader ^ 1, state.values[leader ^ 1])
        _add_member(state, leader)
        logged.source = entry.begin
    elif entry.why == TIMETABLE:
        begin = max(entry.begin, min(value, entry.old + duration) - 1)
        _because(state, edge, begin - duration + 1)
        _explain_full(state, edge, entry.source, begin, max(value, begin + 1))
    elif entry.why == LEMMA:
        state.blocks[entry.source].used = tally.conflicts
        for fact in range(state.blocks[entry.source].facts, state.blocks[entry.source + 1].facts):
            if state.facts[fact].edge != edge ^ 1:
                _because(state, state.facts[fact].edge, state.facts[fact].value)
    logged.end = tally.members
    if entry.why == ENERGY:
        logged.begin, logged.end = entry.begin, entry.end
        _explain_energy(state, edge, value, entry.source, entry.begin, entry.end)


@step
def _explain_energy(state: State, edge: int, value: int, resource: int, begin: int, end: int) -> None:
    """Were the edge below the value, the span would be overloaded. Spend the excess on weaker facts."""
    values, durations, makespan = state.values, state.durations, state.tally[0].makespan
    opposite = values[edge ^ 1]
    values[edge ^ 1] = max(opposite, makespan - durations[edge] - value + 1)
    excess = supply(state, resource, begin) - supply(state, resource, end) - 1
    for other in range(0, len(values), 2):
        excess += state.shares[resource, other >> 1] * least_overlap(state, other, begin, end)
    for other in range(0, len(values), 2):
        share, overlap = state.shares[resource, other >> 1], least_overlap(state, other, begin, end)
        if share and overlap:
            forward, backward = begin - durations[other], makespan - end - durations[other]
            given = max(
                0, min(overlap, state.edges[other].root - forward, state.edges[other + 1].root - backward)
            )
            if other >> 1 != edge >> 1 and share * (overlap - given) <= excess:
                excess -= share * (overlap - given)
                continue
            for side in range(2):
                needed = overlap + (backward if side else forward)
                if other + side != edge ^ 1 or needed > makespan - durations[edge] - value + 1:
                    _because(state, other + side, needed)
    values[edge ^ 1] = opposite
    state.tally[0].work += 4 * len(values)


@step
def _explain_full(state: State, edge: int, resource: int, begin: int, end: int) -> None:
    """Name enough activities that cover [begin, end), preferring those that add no fact to the lemma."""
    tally, demands, edges = state.tally[0], state.demands, state.edges
    first = tally.members
    excess = demands[edge >> 1, resource] - demands[len(demands) - 1, resource] - 1
    for other in range(edge & 1, len(state.values), 2):
        covers = latest(state, other) <= begin and state.values[other] + state.durations[other] >= end
        if covers and demands[other >> 1, resource] and other != edge:
            _add_member(state, other)
            excess += demands[other >> 1, resource]
    last, tally.members = tally.members, first
    for place in range(first, last):
        other = 2 * state.members[place] + (edge & 1)
        forward, backward = end - state.durations[other], tally.makespan - begin - state.durations[other]
        known = forward <= max(edges[other].root, edges[other].needed) and backward <= max(
            edges[other ^ 1].root, edges[other ^ 1].needed
        )
        if not known and demands[other >> 1, resource] <= excess:
            excess -= demands[other >> 1, resource]
        else:
            _add_member(state, other)
            _because(state, other, forward)
            _because(state, other ^ 1, backward)
    tally.work += len(demands)


@inlined
def has_room(state: State) -> bool:
    """Whether one more block of each kind, and one more entry, can be stored."""
    tally = state.tally[0]
    for_facts = tally.facts + len(state.values) < len(state.facts)
    return for_facts and tally.blocks + 3 < len(state.blocks) and not trail_is_full(state)


@inlined
def _close_block(state: State) -> None:
    tally = state.tally[0]
    state.blocks[tally.blocks].used = tally.conflicts
    tally.blocks += 1
    state.blocks[tally.blocks].facts, state.blocks[tally.blocks].steps = tally.facts, tally.steps


@step
def log_root(state: State) -> None:
    """Log what was inferred with nothing supposed, and clear the trail."""
    tally = state.tally[0]
    entries = tally.entries
    for index in range(entries - 1, -1, -1):
        undo_to(state, index)
        explain(state, index, state.trail[index].value)
    for index in range(entries):
        entry = state.trail[index]
        state.values[entry.edge] = state.edges[entry.edge].root = entry.value
    if tally.steps > state.blocks[tally.blocks].steps:
        _close_block(state)


@step
def _need_reasons(state: State, count: int) -> int:
    """Add the reasons to the needed edges, and score them. Return the new count."""
    tally, listed = state.tally[0], state.listed
    for index in range(tally.reasons):
        edge, value = state.reasons[index].edge, state.reasons[index].value
        own = state.edges[edge]
        if value > own.needed:
            if own.needed == NONE:
                listed[count] = edge
                count += 1
            own.needed, own.source = value, own.last
            while state.trail[own.source].old >= value:
                own.source = state.trail[own.source].previous
            start = tally.makespan - state.durations[edge] - value + 1 if edge & 1 else value
            bucket = min(BUCKETS - 1, max(0, start - state.edges[edge & ~1].origin) >> own.bucket_shift)
            state.scores[edge >> 1, bucket] += tally.bump
            pivot = state.pivots[edge >> 1, bucket]
            pivot.edge, pivot.value = edge, value
    return count


@step
def learn(state: State) -> int:
    """Trace the contradiction back until one fact alone stems from the last supposition, and keep the lemma.

    Return how many facts it has. With none, the makespan is refuted.
    """
    tally, edges, listed = state.tally[0], state.edges, state.listed
    index = tally.entries - 1
    edge = state.trail[index].edge
    value, tally.reasons = latest(state, edge) + 1, 0
    _because(state, edge ^ 1, state.values[edge ^ 1])
    count = _need_reasons(state, 0)
    while True:
        undo_to(state, index)
        explain(state, index, value)
        count = _need_reasons(state, count)
        # The two latest facts go to the end of the list.
        for last in range(count - 1, max(0, count - 3), -1):
            for place in range(last):
                if edges[listed[place]].source > edges[listed[last]].source:
                    listed[place], listed[last] = listed[last], listed[place]
        tally.work += 20 + 2 * count
        if count < 2:
            break
        edge = listed[count - 1]
        index, value = edges[edge].source, edges[edge].needed
        if state.trail[index].level > state.trail[edges[listed[count - 2]].source].level:
            break
        edges[edge].needed = NONE
        count -= 1
    return _keep_lemma(state, count)


@step
def _keep_lemma(state: State, count: int) -> int:
    """Store the needed facts, latest first, less those that links imply. Then go back to where it applies."""
    tally, edges, listed, facts = state.tally[0], state.edges, state.listed, state.facts
    first, level = tally.facts, 0
    for place in range(count - 1, -1, -1):
        edge, implied = listed[place], False
        for index in range(count if place < count - 1 else 0):
            other = listed[index]
            if other != edge and (other ^ edge) & 1 == 0:
                gap = state.distances[other >> 1, edge >> 1]
                if edge & 1:
                    gap = (
                        state.distances[edge >> 1, other >> 1]
                        + state.durations[other]
                        - state.durations[edge]
                    )
                implied |= edges[other].needed + gap >= edges[edge].needed
        if not implied:
            new = facts[tally.facts]
            new.edge, new.value = edge, edges[edge].needed
            if tally.facts > first and state.trail[edges[edge].source].level > level:
                level, second = state.trail[edges[edge].source].level, facts[first + 1]
                new.edge, new.value, second.edge, second.value = second.edge, second.value, edge, new.value
            tally.facts += 1
    for place in range(count):
        edges[listed[place]].needed = NONE
    tally.work += count * count
    lemma, size = tally.blocks, tally.facts - first
    _close_block(state)
    for place in range(2 if size > 1 else 0):
        watch(state, 2 * lemma + place, facts[first + place].edge, facts[first + place].value)
    back_to_level(state, level)
    if size:
        deny(state, facts[first].edge, facts[first].value, lemma)
    return size


@inlined
def back_to_level(state: State, level: int) -> None:
    entries = state.tally[0].entries
    while entries and state.trail[entries - 1].level > level:
        entries -= 1
    undo_to(state, entries)
    state.tally[0].level = level
