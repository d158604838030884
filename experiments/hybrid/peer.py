"""PyJobShop (the `peers` extra) as an algorithm for `bench`. Finish-to-start links only."""

from pyjobshop import Model

from hybrid_rcpsp import Search


def pyjobshop(search: Search, seconds: float = 2.0, workers: int = 2) -> None:
    model = Model()
    resources = [model.add_renewable(int(capacity)) for capacity in search.capacities]
    tasks = [model.add_task() for _ in range(search.size)]
    for activity, task in enumerate(tasks):
        model.add_mode(task, resources, int(search.durations[activity]), search.demands[activity].tolist())
        for successor in search.successors[activity]:
            model.add_end_before_start(task, tasks[successor])
    result = model.solve(time_limit=seconds, display=False, num_workers=workers, catch_sigint_signal=False)
    if not result.best.tasks:
        raise TimeoutError(f"no schedule within {seconds:g} s")
    search.submit([task.start for task in result.best.tasks])
