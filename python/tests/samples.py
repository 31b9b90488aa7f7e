"""Each command's sample, as the program and as Python run it. Both give a list of results."""
import numpy as np

import posefit as pf


def table(name, layout):
    return pf.read_table(name, [layout]).values


def bunny():
    return pf.Model(pf.read_mesh("bunny.ply"))


def scans():
    return [pf.read_points(f"bunny_scan_{i}.ply") for i in (1, 2)]


def locate():
    model, points = bunny(), pf.read_points("bunny_probes.csv")
    return [pf.ProbeGuide(model, tolerance=2).advise(pf.locate(model, points), points)]


def probe():
    live, detector = pf.LiveRegistration(bunny()), pf.TouchDetector(tip=(-15, 0, -160))
    log = pf.read_poses("bunny_pointer.csv")
    touches = map(detector.add, log.pose_times, log.poses)
    return [live.add(touch) for touch in touches if touch is not None]


def fit():
    files = [pf.read_geometry(f"landmarks_{name}.csv") for name in ("model", "touched")]
    pairs = pf.pair_points(*files)
    return [pf.fit(pairs.target, pairs.source, scale=True)]


def pnp():
    rows = table("sightings.csv", "x y z u v")
    return [pf.absolute_pose(pf.read_camera("camera.yml"), rows[:, :3], rows[:, 3:])]


def pnp_and_focal():
    rows = table("sightings.csv", "x y z u v")
    return [pf.absolute_pose_and_focal(pf.read_camera("camera.yml"), rows[:, :3], rows[:, 3:])]


def relpose():
    rows, camera = table("matches.csv", "u1 v1 u2 v2"), pf.read_camera("camera.yml")
    return [pf.relative_pose(camera, rows[:, :2], camera, rows[:, 2:])]


def localize():
    rows = table("ranges.csv", "x y z range")
    return [pf.localize_by_ranges(rows[:, :3], rows[:, 3], hint=[0, 0, 0])]


def axes():
    sweeps = [pf.read_poses(f"sweep_{name}.csv") for name in ("upright", "tilted")]
    return [pf.robot_frame([pf.fit_axis(sweep, camera_on_robot=True) for sweep in sweeps])]


def unordered():
    graph = pf.ScanGraph()
    for scan in scans():
        graph.add(scan)
    return graph.join_unordered().scans


def track():
    rows = table("tumbling.csv", "frame id u v")
    tracker = pf.Tracker(pf.read_camera("camera.yml"), particles=8)
    frames = [rows[rows[:, 0] == number] for number in np.unique(rows[:, 0])]
    return [tracker.update(frame[0, 0], frame[:, 1], frame[:, 2:]) for frame in frames]


SCANS = "bunny_scan_1.ply bunny_scan_2.ply"
SAMPLES = {
    "locate bunny.ply bunny_probes.csv --tolerance 2": locate,
    "probe bunny.ply --tracker bunny_pointer.csv --tip -15,0,-160": probe,
    "fit landmarks_model.csv landmarks_touched.csv --scale": fit,
    f"align {SCANS} --global": lambda: [pf.align(*scans(), global_=True)],
    f"stitch {SCANS} --global": lambda: list(map(pf.Stitcher(global_=True).add, scans())),
    f"stitch {SCANS} --unordered": unordered,
    "pnp sightings.csv --camera camera.yml": pnp,
    "pnp sightings.csv --camera camera.yml --estimate-focal": pnp_and_focal,
    "relpose matches.csv --camera camera.yml": relpose,
    "localize ranges.csv --hint 0,0,0": localize,
    "calibrate axes sweep_upright.csv sweep_tilted.csv --camera-on-robot": axes,
    "calibrate hand-eye hand_poses.csv camera_poses.csv": lambda: [
        pf.calibrate_hand_eye(pf.read_poses("hand_poses.csv"), pf.read_poses("camera_poses.csv"))
    ],
    "calibrate pivot pointer_poses.csv": lambda: [
        pf.calibrate_pivot(pf.read_poses("pointer_poses.csv").poses)
    ],
    "track tumbling.csv --camera camera.yml --particles 8": track,
}
