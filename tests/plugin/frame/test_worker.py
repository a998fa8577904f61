import subprocess
import sys
import threading

import pytest

from napari_sarcauchy.core.progress import Progress
from napari_sarcauchy.plugin.frame.worker import Worker

# The job goes on until the exiting interpreter has closed the kernels' pool, and then needs it.
OUTLIVING = """
import atexit, threading
atexit.register(lambda: print(worker.collect().ending))
from napari_sarcauchy.core.kernels import pool
from napari_sarcauchy.plugin.frame.worker import Worker
exiting = threading.Event()
atexit.register(lambda: (exiting.set(), worker.wait(60)))

def job():
    exiting.wait()
    yield pool().submit(bool)

worker = Worker(job())
"""


def test_the_worker_stops_within_one_step_with_that_steps_picture():
    taken, in_third_step, cancelled = [], threading.Event(), threading.Event()

    def job():
        while True:
            taken.append(len(taken))
            if len(taken) == 3:
                in_third_step.set()
                cancelled.wait()
            yield Progress("Counting", 0, picture=lambda: taken[-1])

    worker = Worker(job())
    in_third_step.wait()
    worker.cancel()
    cancelled.set()
    assert worker.wait(300)
    news = worker.collect()
    assert (taken, news.picture, news.ending) == ([0, 1, 2], 2, "cancelled")


@pytest.mark.parametrize("error", [NotImplementedError("no such thing"), RuntimeError("cannot schedule new futures")])
def test_an_unexpected_error_is_a_failure_whatever_it_says(error):
    def job():
        yield Progress("Starting", 0)
        raise error

    worker = Worker(job())
    assert worker.wait(300)
    news = worker.collect()
    assert (news.ending, str(error) in news.result) == ("failed", True)


def test_a_job_that_meets_the_interpreters_exit_is_cancelled_quietly():
    ended = subprocess.run([sys.executable, "-c", OUTLIVING], capture_output=True, text=True)
    assert (ended.stdout.strip(), ended.stderr) == ("cancelled", "")
