"""Locks, priors, the quality of points, checks and uncertain poses."""
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import posefit

DATA = Path(__file__).parents[2] / "data"


def program(*words):
    done = subprocess.run([os.environ["POSEFIT_PROGRAM"], *map(str, words), "--json"],
                          capture_output=True, text=True)
    return json.loads(done.stdout)


def test_a_table_gives_the_programs_answer():
    model, touches = DATA / "casting.ply", DATA / "casting_touches.csv"
    result = posefit.locate(posefit.Model(posefit.read_mesh(model)), posefit.read_points(touches),
                            lock="rx,ry,tz")
    assert result.ok and pickle.loads(pickle.dumps(result)).lock == "rx,ry,tz"
    theirs = program("locate", model, touches, "--lock", "rx,ry,tz")
    assert result.T_target_source.tolist() == theirs["T_target_source"]
    with pytest.raises(ValueError, match="two turns"):
        posefit.fit(np.eye(3), np.eye(3), lock="rx")


def test_a_knee_gives_the_programs_answer_from_files_and_from_arrays():
    names = ("touches", "hip_model", "hip_measured", "check")
    files = [DATA / f"knee_{name}.csv" for name in names]
    touches, hip, measured, check = map(posefit.read_geometry, files)
    model = posefit.Model(posefit.read_mesh(DATA / "femur.ply"),
                          region=posefit.Region.ball([10, 0, 0], 55))
    theirs = program("locate", DATA / "femur.ply", files[0], "--region", "10,0,0,55",
                     "--landmarks", files[1], files[2], "--check", files[3])
    arrays = posefit.Cloud(touches.mesh.vertices, groups=np.array(touches.groups))
    for source, landmarks in ((touches, posefit.pair_points(hip, measured)),
                              (arrays, (hip, measured, [1.15]))):
        result = posefit.checked(model, posefit.locate(model, source, landmarks=landmarks), check)
        for key in ("T_target_source", "checks", "group_standoffs"):
            assert result.to_dict()[key] == theirs[key]
    with pytest.raises(ValueError, match="noise"):
        posefit.locate(model, posefit.Cloud(arrays.points, noise=[1, 2]))


def test_uncertain_poses_chain_with_results_and_arrays(tmp_path):
    points = np.random.default_rng(0).normal(size=(9, 3))
    result = posefit.fit(points + 5, points, noise=0.1)
    known = result.uncertain_pose()
    assert np.allclose((known.inverse() @ result).pose, np.eye(4))
    assert np.allclose((np.eye(4) @ known @ np.eye(4)).to_ros(), known.to_ros())
    posefit.write_uncertain_pose(tmp_path / "pose.json", result)
    again = pickle.loads(pickle.dumps(posefit.read_uncertain_pose(tmp_path / "pose.json")))
    assert np.allclose(again.to_sophus(), known.to_sophus())
    twice = posefit.fit(points + 5, points, noise=0.1, prior=result).uncertain_pose()
    assert np.allclose(2 * twice.to_ros(), known.to_ros(), rtol=1e-2, atol=1e-6)


@pytest.mark.parametrize("name, ending", [("part_on_table", " mm.\n"), ("knee", ": enough.\n")])
def test_an_example_does_its_job(name, ending):
    done = subprocess.run([sys.executable, DATA.parent / f"python/examples/{name}.py", DATA],
                          capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.endswith(ending), done.stdout + done.stderr


def test_a_detectors_touch_brings_its_direction_unless_it_was_changed(bunny):
    detector = posefit.TouchDetector(tip=(-15, 0, -160))
    log = posefit.read_poses("bunny_pointer.csv")
    found = map(detector.add, log.pose_times, log.poses)
    touches, ways = zip(*[(touch, detector.direction) for touch in found if touch is not None])
    live = posefit.LiveRegistration(bunny)
    touches[1][0] += 1
    for touch in touches[0], touches[1], touches[2].copy():
        live.add(touch)
    live.add(touches[3], direction=None)
    live.add(touches[4], None, (0, 0, 1))
    assert np.allclose(live.source.directions, [ways[0], *np.zeros((3, 3)), (0, 0, 1)])
