import contextlib
import signal
import subprocess

import pytest

from app.documents.faults import InputError
from app.runtime.broker import QUEUE, JobSender, check_broker_url
from tests.support.server import environment, eventually, quayplan_command
from tests.support.throwaway import Redis


@pytest.fixture
def broker(redis):
    """Apart from the shared one, where a worker may be taking messages."""
    with Redis() as server:
        yield server


def test_sending_returns_while_redis_is_frozen_and_is_sent_later(broker, caplog):
    broker.process.send_signal(signal.SIGSTOP)
    with contextlib.closing(JobSender(broker.url)) as sender, broker.client() as client:
        sender.send("a-job")
        eventually(lambda: "Redis is not available" in caplog.text)
        broker.process.send_signal(signal.SIGCONT)
        assert b"a-job" in eventually(lambda: client.lindex(QUEUE, 0))


@pytest.mark.parametrize(
    "url", ["amqp://u:secret@h", "redis://:secret/1@h", "redis://:secret;1@h", "redis://:secret", "secret"]
)
def test_a_bad_url_is_refused_without_being_quoted(url):
    with pytest.raises(InputError, match="QUAYPLAN_BROKER_URL") as refusal:
        check_broker_url(url)
    assert "secret" not in str(refusal.value)


def test_each_command_says_where_workers_belong(tmp_path, broker):
    def refusal(*words, **settings):
        command, env = quayplan_command(*words), environment(**settings)
        done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 2
        return done.stderr

    assert "QUAYPLAN_BROKER_URL" in refusal("worker")
    assert "--workers" in refusal("worker", "--workers", 0, broker_url=broker.url)
    assert "quayplan worker" in refusal("serve", "--port", 0, "--workers", 2, broker_url=broker.url)
