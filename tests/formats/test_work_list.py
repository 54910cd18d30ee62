import csv
import io

import pytest

from app.formats.csv_file import encode_csv
from app.formats.work_list import work_list_csv
from app.problems import read_instance


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1", "\uff1d1"])
def test_text_that_a_spreadsheet_would_run_is_marked_as_text(text):
    assert rows_of(encode_csv([[text, -1.5, None, 'a,"b"\n;é']])) == [["'" + text, "-1.5", "", 'a,"b"\n;é']]


def test_a_work_list_gives_each_machines_tasks_in_order():
    box = {"id": "=box", "crane_time": 2, "travel_time": 5, "stack_time": 1, "first_setup": 0.5}
    problem, instance = read_instance(
        {"kind": "discharge", "trucks": [{"id": "T", "ready": 4}], "containers": [box]}
    )
    plan = problem.read_plan(
        {"moves": [{"container": "=box", "truck": "T", "crane_start": 0.5, "truck_start": 4}]}
    )
    assert [",".join(row) for row in rows_of(work_list_csv(problem, instance, plan))] == [
        "machine,machine_type,activity,container,start,end,from,to",
        "crane,quay_crane,setup,'=box,0.0,0.5,,",
        "crane,quay_crane,lift,'=box,0.5,2.5,ship,T",
        "crane,quay_crane,waiting,'=box,2.5,4.0,,",
        "T,truck,laden,'=box,4.0,9.0,crane,yard",
        "T,truck,stack,'=box,9.0,10.0,yard,",
        "T,truck,empty,,10.0,15.0,yard,crane",
    ]
