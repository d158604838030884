"""Project XML for a plan that did not come as one, and the changes that flags make to one that did."""

from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, SubElement, indent

from hybrid_rcpsp.formats.mspdi import tree
from hybrid_rcpsp.formats.mspdi.calendars import Calendars, write_calendar
from hybrid_rcpsp.formats.mspdi.tree import add, duration_text, text_of
from hybrid_rcpsp.plans.calendar import MINUTE, Timeline, length_of
from hybrid_rcpsp.plans.draft import Dependency, Rule, Task, decimal, is_whole_day
from hybrid_rcpsp.plans.plan import Plan

_LINK_CODES = {kind: number for number, kind in tree.LINK_TYPES.items()}
_CONSTRAINT_CODES = {rule: number for number, rule in tree.CONSTRAINTS.items()}


def plan_tree(plan: Plan) -> tuple[Element, dict[str, str], list[str]]:
    """The document, each task's UID, and what the format cannot hold. The plan needs a start date."""
    assert plan.timeline
    if plan.draft.xml is None:
        return _new_tree(plan, plan.timeline)
    root, draft = tree.parse_tree(plan.draft.xml), plan.draft
    if tree.moment(root, "StartDate") != draft.start:
        tree.update(root, StartDate=plan.timeline.start_at(0))
    calendars = Calendars(root, draft.day)
    uid = calendars.project_uid(root)
    if (calendars.get(uid) or calendars.standard) != draft.calendar:
        elements = [e for e in root.iterfind("Calendars/Calendar") if text_of(e, "UID") == uid]
        write_calendar(elements[0] if elements else _add_calendar(root), draft.calendar)
    pools = {pool.uid: pool for pool in draft.pools.values()}
    for element in root.iterfind("Resources/Resource"):
        if (pool := pools.get(text_of(element, "UID"))) and not pool.may_be_short:
            if element.find("MaxUnits") is None:
                SubElement(element, "MaxUnits")
            tree.update(element, MaxUnits=decimal(plan.capacity(pool.id)))
    return root, {task.id: task.uid or "" for task in draft.tasks}, []


def _add_calendar(root: Element) -> Element:
    if (calendars := root.find("Calendars")) is None:
        calendars = Element("Calendars")
        root.insert(next((k for k, child in enumerate(root) if child.tag == "Tasks"), len(root)), calendars)
    return add(calendars, "Calendar", UID=1, Name="Standard", IsBaseCalendar=1, BaseCalendarUID=-1)


def _new_tree(plan: Plan, timeline: Timeline) -> tuple[Element, dict[str, str], list[str]]:
    draft, outline = plan.draft, plan.outline
    root = add(
        Element("document"),
        "Project",
        Name=draft.name,
        Title=draft.name,
        ScheduleFromStart=1,
        StartDate=timeline.start_at(0),
        FinishDate=timeline.start_at(0),
        CalendarUID=1,
        MinutesPerDay=draft.day // MINUTE,
        MinutesPerWeek=sum(map(length_of, draft.calendar.week)) // MINUTE,
        DaysPerMonth=4 * len(draft.calendar.workdays),
    )
    root.set("xmlns", tree.NAMESPACE)
    write_calendar(_add_calendar(root), draft.calendar)
    uids = {task: str(number) for number, task in enumerate(outline.tasks, 1)}
    pool_uids = {pool: number for number, pool in enumerate(draft.pools, 1)}
    tasks, resources, assignments = (SubElement(root, tag) for tag in ("Tasks", "Resources", "Assignments"))
    losses = []
    if any(task != uid and task != outline.tasks[task].name for task, uid in uids.items()):
        losses.append("task ids: tasks are numbered from 1 in their order")
    if others := {
        heading: None for task in draft.tasks for heading in task.other_columns if heading != "Notes"
    }:
        losses.append(f"the columns {', '.join(others)}")
    for task in outline.tasks.values():
        element = _add_task(tasks, task, uids[task.id], plan, timeline, losses)
        for link in task.links:
            _add_link(element, link, uids[link.predecessor], draft.day)
            if link.lag % tree.LAG_UNIT or (link.share and (link.share * 100).denominator > 1):
                losses.append(
                    f"a lag of task {task.label}: it is rounded to a tenth of a minute or a percent"
                )
        for pool, units in task.demands.items():
            whole, done = round(units * task.duration), round(units * task.duration * task.done)
            work, left = duration_text(whole), duration_text(whole - done)
            uid = len(assignments) + 1
            fields = {
                "TaskUID": uids[task.id],
                "ResourceUID": pool_uids[pool],
                "ActualWork": duration_text(done),
            }
            dates = {"Finish": timeline.start_at(0), "RemainingWork": left, "Start": timeline.start_at(0)}
            add(assignments, "Assignment", UID=uid, **fields, **dates, Units=decimal(units), Work=work)
    for pool, uid in pool_uids.items():
        capacity = decimal(plan.capacity(pool))
        add(resources, "Resource", UID=uid, ID=uid, Name=draft.pools[pool].label, Type=1, MaxUnits=capacity)
    indent(root)
    return root, uids, losses


def _add_task(
    tasks: Element, task: Task, uid: str, plan: Plan, timeline: Timeline, losses: list[str]
) -> Element:
    rules = {rule: _with_time(rule, when, plan) for rule, when in task.rules.items()}
    if task.release:
        release = timeline.start_at(task.release)
        rules[Rule.START_NO_EARLIER] = max(release, rules.get(Rule.START_NO_EARLIER, release))
    if Rule.FIXED_START in rules:
        rules[Rule.MUST_START] = rules.pop(Rule.FIXED_START)
    constraints = [rule for rule in _CONSTRAINT_CODES if rule in rules]
    losses += [f'a second constraint: "{rule}" of task {task.label}' for rule in constraints[1:]]
    summary = task.id in plan.outline.summaries
    return add(
        tasks,
        "Task",
        UID=uid,
        ID=uid,
        Name=task.name or task.id,
        Manual=0,
        Type=1,  # fixed duration, so that the tool works out no other from the assignments
        OutlineLevel=len(plan.outline.ancestors[task.id]) + 1,
        Duration=duration_text(task.duration),
        DurationFormat=_format(task.duration, task.elapsed, plan.draft.day),
        Milestone=int(not task.duration and not summary),
        Summary=int(summary),
        PercentComplete=round(task.done * 100) or None,
        ActualStart=rules.get(Rule.ACTUAL_START),
        ActualDuration=duration_text(round(task.duration * task.done)),
        RemainingDuration=duration_text(round(task.duration * (1 - task.done))),
        ConstraintType=_CONSTRAINT_CODES[constraints[0]] if constraints else int(task.as_late_as_possible),
        ConstraintDate=rules[constraints[0]] if constraints else None,
        Deadline=rules.get(Rule.DEADLINE),
        Notes=task.other_columns.get("Notes"),
    )


def _with_time(rule: Rule, when: datetime, plan: Plan) -> datetime:
    """A tool takes midnight literally, so a whole day becomes its first or last working moment."""
    if not is_whole_day(when):
        return when
    shifts = plan.draft.calendar.shifts(when.date()) or next(filter(None, plan.draft.calendar.week))
    return when + timedelta(seconds=shifts[0][0] if rule.on_start else shifts[-1][1])


def _format(seconds: int, elapsed: bool, day: int) -> int:
    return tree.ELAPSED_DAYS if elapsed else tree.HOURS if seconds % day else tree.DAYS


def _add_link(task: Element, link: Dependency, uid: str, day: int) -> None:
    if link.share is None:
        lag, form = round(link.lag / tree.LAG_UNIT), _format(link.lag, link.elapsed, day)
    else:
        lag, form = round(link.share * 100), tree.ELAPSED_PERCENT if link.elapsed else tree.PERCENT
    add(task, "PredecessorLink", PredecessorUID=uid, Type=_LINK_CODES[link.type], LinkLag=lag, LagFormat=form)
