import errno
import json
import os

import pytest

from app.cli.output import write_json
from app.documents.faults import InputError


def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    target = tmp_path / "s.json"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="cannot be written: No space left"):
        write_json({"new": 1}, str(target))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_link_and_its_file_mode_survive(tmp_path):
    target, link = tmp_path / "s.json", tmp_path / "latest.json"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_json({"new": 1}, str(link))
    assert link.is_symlink()
    assert (json.loads(target.read_text()), target.stat().st_mode & 0o777) == ({"new": 1}, 0o600)


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_json([1], str(pipe))
        assert reader.read() == b"[1]\n"
