"""Random projects for tests."""

import random

from hypothesis import strategies

from hybrid_rcpsp import ProjectBuilder


def random_project(seed, size=6, *, resources=2, lags=False, longest=4, capacity=5, density=0.25):
    """Ids are shuffled, some durations are zero, and there may be several sources and sinks."""
    rng = random.Random(seed)
    builder = ProjectBuilder(f"random-{seed}")
    capacities = {f"r{index}": rng.randint((capacity + 1) // 2, capacity) for index in range(resources)}
    for name, units in capacities.items():
        builder.add_resource(name, units)
    for index in rng.sample(range(size), size):
        used = rng.sample(list(capacities), rng.randint(resources > 0, min(resources, 4)))
        builder.add_activity(
            f"a{index}",
            0 if rng.random() < 0.1 else rng.randint(1, longest),
            {name: rng.randint(0, capacities[name]) for name in used},
            release=rng.randint(0, longest) if lags and rng.random() < 0.2 else 0,
        )
        for earlier in range(index):
            if rng.random() < density * min(1, 12 / size):
                kind = rng.choice(["FS", "SS", "FF", "SF"]) if lags else "FS"
                builder.add_link(
                    f"a{earlier}", f"a{index}", kind, rng.randint(-longest, longest) if lags else 0
                )
    return builder.build()


def projects(max_size=6, **options):
    """Each option is a strategy for the argument of `random_project` with its name."""
    options = {"resources": strategies.integers(0, 3), "lags": strategies.booleans()} | options
    return strategies.builds(
        random_project, strategies.integers(0, 10**6), strategies.integers(1, max_size), **options
    )
