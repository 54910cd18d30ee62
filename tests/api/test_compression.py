import gzip
import json

import pytest

from tests.support.samples import boxes, quick_job

GZIP = {"Content-Encoding": "gzip"}
PACKED = gzip.compress(b'{"kind": "discharge"}')


def test_an_instance_goes_in_and_out_compressed(server):
    text = json.dumps(boxes(200)).encode()
    two_members = gzip.compress(text[:100]) + gzip.compress(text[100:])
    path = server.http.post("/v1/instances", content=two_members, headers=GZIP).headers["Location"]
    for accepted, sent in [
        ("br, gzip;q=0.5", "gzip"),
        ("gzip", "gzip"),
        ("gzip;q=0", None),
        ("identity", None),
    ]:
        reply = server.http.get(path, headers={"Accept-Encoding": accepted})
        assert (reply.headers.get("Content-Encoding"), reply.headers["Vary"]) == (sent, "Accept-Encoding")
        assert reply.json()["instance"] == boxes(200)


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (PACKED[:-5], 422, "truncated"),
        (PACKED[:-8] + bytes(8), 422, "corrupt"),
        (PACKED[:10] + b"\xff" * 20, 422, "corrupt"),
        (b"{}", 422, "corrupt"),
        (gzip.compress(b" " * 1_000_001), 413, "QUAYPLAN_MAX_BODY_BYTES"),
    ],
    ids=["cut short", "wrong checksum", "damaged", "plain", "too large"],
)
def test_bad_gzip_is_explained(server, body, status, cause):
    reply = server.http.post("/v1/instances", content=body, headers=GZIP)
    assert reply.status_code == status
    assert cause in reply.json()["detail"]


def test_events_are_not_compressed(server):
    job = server.submit(quick_job(), wait=60)
    reply = server.http.get(f"/v1/jobs/{job['id']}/events", headers={"Accept-Encoding": "gzip"})
    assert "Content-Encoding" not in reply.headers
