"""A steady-state genetic algorithm on activity lists, with forward-backward improvement."""

import numpy as np

from hybrid_rcpsp import Search


def evolve(search: Search, population: int = 40, mutation: float = 0.05) -> None:
    def member(order: np.ndarray) -> tuple[int, np.ndarray]:
        schedule = search.decode(order)  # one schedule
        schedule = search.justify(search.justify(schedule, backward=True))  # and two more
        return schedule.makespan, search.order_of(schedule)

    def crossed(mother: np.ndarray, father: np.ndarray) -> np.ndarray:
        head = mother[: search.rng.integers(search.size)]
        return np.concatenate([head, father[~np.isin(father, head)]])

    def mutated(order: np.ndarray) -> np.ndarray:
        keys = np.argsort(order).astype(float)  # each activity's position
        moved = search.rng.random(search.size) < mutation
        keys[moved] = search.rng.uniform(0, search.size, moved.sum())
        return search.order_by(keys)

    members = [member(search.random_order(biased=True)) for _ in range(population)]
    while search.running():
        mother, father = search.rng.choice(population, 2, replace=False)
        child = member(mutated(crossed(members[mother][1], members[father][1])))
        worst = max(range(population), key=lambda index: members[index][0])
        if child[0] <= members[worst][0]:
            members[worst] = child
