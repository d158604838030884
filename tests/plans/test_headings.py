"""Columns whose heading promises one thing while their cells hold another."""

from datetime import datetime

import pytest

from tests.plans.making import table


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("Crew", {"Crew": 3}),
        ("Resources needed", {"Resources needed": 3}),
        ("Resource IDs", {"3": 1}),
        ("Owner", {"3": 1}),
    ],
)
def test_a_bare_number_is_an_amount_or_an_id_by_its_heading(tmp_path, heading, expected):
    plan = table(tmp_path, f"Task,Days,{heading}\nA,1,3\nB,1,2\n")
    assert dict(plan.project.activities[0].demands) == expected


def test_words_where_dates_are_usual_get_a_warning(tmp_path):
    plan = table(tmp_path, "Start date: 2027-03-01\nTask,Days,Start,Due,Progress\nA,1,Week 2,Q3,3 of 5\n")
    assert (plan.draft.start, plan.project.activities[0].release) == (datetime(2027, 3, 1), 0)
    assert ["Start holds no full dates" in plan.warnings[0], "'Q3'" in plan.warnings[1]] == [True, True]


def test_an_export_with_constraints_is_not_bound_by_its_old_dates(tmp_path):
    plan = table(
        tmp_path,
        "ID,Task_Name,Scheduled_Duration,Start_Date,Constraint_Type,Constraint_Date\n"
        "1,A,2 days,Mon 3/1/27,As Soon As Possible,NA\n"
        "2,B,2 days,Mon 3/8/27,As Soon As Possible,NA\n"
        "3,C,2 days,Mon 3/15/27,Start No Earlier Than,Wed 3/3/27\n",
    )
    assert [activity.release for activity in plan.project.activities] == [0, 0, 2]
