"""What `info` prints."""

from hybrid_rcpsp.indicators import Info
from hybrid_rcpsp.project import Project
from hybrid_rcpsp.report.text import activity_table, facts


def info_text(project: Project, info: Info) -> str:
    columns = info.earliest_starts, info.total_floats, info.free_floats
    floats = activity_table(
        project,
        ["duration", "earliest start", "total float", "free float"],
        (
            (index, [activity.duration, *(column[activity.id] for column in columns)])
            for index, activity in enumerate(project.activities)
        ),
    )
    critical = sorted(
        (name for name, slack in info.total_floats.items() if not slack), key=columns[0].__getitem__
    )
    summary = facts(
        [
            ("instance", info.instance),
            ("size", f"{info.activities} activities, {info.resources} resources, {info.links} links"),
            ("critical path", info.critical_path),
            ("critical activities", ", ".join(critical)),
            ("network complexity (NC)", _rounded(info.network_complexity)),
            ("resource factor (RF)", _rounded(info.resource_factor)),
            ("resource strength (RS)", _rounded(info.resource_strength)),
        ]
    )
    return f"{floats}\n\n{summary}\n"


def _rounded(value: float | None) -> str:
    return "not defined: nothing uses a resource" if value is None else f"{value:.2f}"
