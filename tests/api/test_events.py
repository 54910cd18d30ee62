import json

from tests.support.samples import endless_job, quick_job


def events_in(reply):
    fields = {}
    for line in reply.iter_lines():
        if line:
            name, _, fields[name] = line.partition(": ")
        elif "data" in fields:
            yield int(fields["id"]), fields["event"], json.loads(fields.pop("data"))


def test_a_running_job_streams_until_it_ends(server):
    job, seen = server.submit(endless_job()), []
    with server.http.stream("GET", f"/v1/jobs/{job['id']}/events") as reply:
        assert reply.headers["Content-Type"].startswith("text/event-stream")
        for event in events_in(reply):
            seen.append(event)
            if event[2]["objective"]:
                server.cancel(job)
    numbers, names, states = zip(*seen, strict=True)
    assert numbers == tuple(range(1, len(seen) + 1))
    assert names == ("progress",) * (len(seen) - 1) + ("end",)
    assert [states[0]["status"], states[1]["status"], states[-1]["status"]] == [
        "queued",
        "running",
        "cancelled",
    ]


def test_a_stream_resumes_after_the_last_event_seen(server):
    path = f"/v1/jobs/{server.submit(quick_job(), wait=60)['id']}/events"
    whole = list(events_in(server.http.get(path)))
    assert list(events_in(server.http.get(path, headers={"Last-Event-ID": "2"}))) == whole[2:] != []
    assert server.http.get(path, headers={"Last-Event-ID": str(whole[-1][0])}).status_code == 204


def test_deleting_the_job_ends_its_stream(server):
    job = server.submit(endless_job())
    with server.http.stream("GET", f"/v1/jobs/{job['id']}/events") as reply:
        server.http.delete(f"/v1/jobs/{job['id']}")
        assert all(name == "progress" for _, name, _ in events_in(reply))
