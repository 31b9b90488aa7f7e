"""Ctrl-C, a fork, the interpreter's end and pickle never abort or hang."""
import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest

import posefit as pf

# Each `work` would take minutes, or never end.
START = """
import os, signal, sys, threading, time
import numpy as np, posefit as pf
random = np.random.default_rng(0)
a, b = random.random((2, 3000, 3))
def endless_fit():
    pf.fit(a, b, robust=True, threshold=1e-4, max_iterations=10**12)
graph = pf.ScanGraph()
scan = pf.read_points("bunny_scan_1.ply").points
for _ in range(150):
    graph.add(scan[random.random(len(scan)) < 0.2] * random.uniform(0.5, 2, 3))
"""


def run(code):
    done = subprocess.run([sys.executable, "-c", START + code], capture_output=True, text=True,
                          timeout=100)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("work", ["endless_fit", "graph.join_unordered"])
def test_ctrl_c_interrupts_a_long_call(work):
    assert run(f"""
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {work}()
except KeyboardInterrupt:
    graph.add(scan)
    print(pf.fit(a, a).status)
""") == (0, "ok\n")


@pytest.mark.parametrize("work", ["endless_fit()", "graph.join_unordered()", "pf.fit(a, a)"])
def test_the_interpreter_ends_while_a_daemon_thread_solves(work):
    assert run(f"""
def loop():
    while True:
        {work}
for _ in range(3):
    threading.Thread(target=loop, daemon=True).start()
time.sleep(0.3)
""") == (0, "")


def test_a_child_that_is_forked_during_a_call_goes_on():
    status, text = run("""
threading.Thread(target=graph.join_unordered, daemon=True).start()
time.sleep(0.3)
if os.fork() == 0:
    try:
        graph.add(scan)
    except RuntimeError as error:
        print(error, pf.align(scan, scan).status, flush=True)
    os._exit(0)
os.wait()
""")
    assert status == 0 and "make a new one ok" in text


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_every_object_is_pickled_or_refused(bunny, protocol):
    for unpicklable in (pf.LiveRegistration(bunny), pf.ScanGraph(), pf.TouchDetector()):
        with pytest.raises(TypeError, match="cannot pickle"):
            pickle.dumps(unpicklable, protocol)
    assert pickle.loads(pickle.dumps(pf.Registration(), protocol)).status == "too_few"
    for _, kind in inspect.getmembers(pf._core, inspect.isclass):
        assert kind.__reduce__ is not object.__reduce__, kind


@pytest.mark.parametrize("wrap", [lambda points: points, pf.Cloud, list])
def test_a_report_shows_the_points_that_were_solved(bunny, probes, wrap):
    target = probes + 1
    results = pf.locate(bunny, wrap(probes)), pf.fit(target, wrap(probes))
    pages = [result.html_report() for result in results]
    probes[:] = np.arange(3)
    target[:] = 0
    assert [result.html_report() for result in results] == pages
