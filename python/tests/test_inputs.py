import inspect
import pickle
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

import posefit as pf


def test_arrays_of_any_layout_give_the_same_pose(bunny, probes):
    probes = probes.astype(np.float32).astype(float)
    read_only = probes.copy()
    read_only.flags.writeable = False
    unaligned = np.frombuffer(b"." + probes.tobytes(), offset=1).reshape(-1, 3)
    expected = pf.locate(bunny, probes).T_target_source
    for form in (probes.astype(np.float32), np.asfortranarray(probes), probes.astype(">f8"),
                 np.repeat(probes, 2, axis=0)[::2], read_only, unaligned, probes.tolist(),
                 SimpleNamespace(points=probes, normals=[])):
        assert (pf.locate(bunny, form).T_target_source == expected).all()


def test_c_ordered_doubles_are_not_copied():
    def peak(points):
        tracemalloc.start()
        pf.kabsch(points, points)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    points = np.random.default_rng(0).normal(size=(100000, 3))
    assert peak(points) < 10000 < points.nbytes <= peak(np.asfortranarray(points))


def test_a_mesh_may_be_as_other_libraries_have_it():
    vertices, faces = pf.read_mesh("block.stl")
    as_trimesh = SimpleNamespace(vertices=vertices, faces=faces, triangles=vertices[faces])
    as_open3d = SimpleNamespace(vertices=vertices, triangles=faces.astype(np.int32))
    expected = pf.Model((vertices, faces)).spread
    for form in (as_trimesh, as_open3d, [vertices.tolist(), faces.tolist()],
                 pf.read_geometry("block.stl"), pf.Surface((vertices, faces))):
        assert pickle.loads(pickle.dumps(pf.Model(form))).spread == expected


def test_a_refusal_names_the_argument(bunny, probes):
    with_nan = probes.copy()
    with_nan[7, 1] = np.nan
    for call, kind, text in [
        (lambda: pf.locate(bunny, probes.T), ValueError, r"source .* \(N, 3\).* \(3, 20\)"),
        (lambda: pf.fit(with_nan, probes), ValueError, "target must be finite.* row 7"),
        (lambda: pf.locate(bunny, probes, init=2 * np.eye(4)), ValueError, "init"),
        (lambda: pf.locate(bunny, probes, noise=-1), ValueError, "noise"),
        (lambda: pf.locate(bunny, probes, seed=-1), ValueError, "seed"),
        (lambda: pf.locate(bunny, probes, sigma=1), TypeError, "no option sigma.* noise"),
        (lambda: pf.locate(probes, bunny), TypeError, "model must be a .*Model"),
        (lambda: pf.locate(pf.Model.__new__(pf.Model), probes), ValueError, "never initialised"),
        (lambda: pf.align(probes, probes, method="ndt"), ValueError, "method must be one of gicp"),
        (lambda: pf.Model((probes, [[0, 1, 20]])), ValueError, "surface has a corner"),
    ]:
        with pytest.raises(kind, match=text):
            call()


def test_a_bad_file_raises_and_a_doubtful_one_warns(tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("x,y,z\n1,2,3\n1,two,3\n")
    with pytest.raises(pf.FileError, match="two") as caught:
        pf.read_points(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.path, error.line) == (str(path), 3)
    path.write_text("x,y,z\n1,2,3\n1,nan,3\n")
    with pytest.warns(UserWarning, match="left out 1 row"):
        assert len(pf.read_points(path)) == 1


def test_nothing_dangles_when_the_inputs_go(probes):
    mesh, region = pf.read_mesh("bunny.ply"), pf.Region.ball([0, 0, 0], 100)
    model = pf.Model(mesh, region=region)
    live, result = pf.LiveRegistration(model), pf.locate(model, probes)
    mesh.vertices[:] = 0
    assert pf.locate(pickle.loads(pickle.dumps(model)), probes).to_dict() == result.to_dict()
    del mesh, model, region
    first = live.add(probes[0])
    assert [live.add(point) for point in probes[1:]][-1].ok
    assert first.status == "too_few" and "One pose fits" in result.html_report()


def test_a_live_registration_takes_many_points_at_once(probes):
    model = pf.Model(pf.read_mesh("bunny.ply"))
    live = pf.LiveRegistration(model)
    found = live.add_all(probes)
    assert found.ok and len(live.source.points) == len(probes)
    assert abs(found.residuals - pf.locate(model, probes).residuals).max() < 0.1


@pytest.mark.filterwarnings("ignore")
def test_any_mix_of_arguments_is_answered_or_refused(probes, tmp_path, monkeypatch):
    block = pf.read_mesh("block.stl")
    monkeypatch.chdir(tmp_path)
    model, camera = pf.Model(block), pf.Camera.of_image(640, 480)
    objects = [model, camera, pf.SurfaceIndex(block), pf.PointIndex(probes), pf.SpnrModel(block),
               pf.ProbeGuide(model), pf.ProbePlanner(model), pf.Tracker(camera), pf.Bingham(),
               pf.BinghamFilter(), pf.ScanGraph(), pf.Stitcher(), pf.LiveRegistration(model),
               pf.Registration(), pf.locate(model, probes), pf.TrackedPose(), pf.PoseFile(),
               pf.DualQuaternionFilter(), pf.PoseCovariance(np.eye(6)), pf.Surface(block),
               pf.SurfaceSampler(block), pf.VoxelGrid(1), pf.RobotFrame(), pf.CommonSpace()]
    values = [*objects, None, [], "x", 0, 3, -1.5, np.inf, block, probes, probes[:3], probes[:1],
              0 * probes, 1e90 * probes, probes[0], probes[:, :2], probes[:, 0], np.eye(4),
              np.eye(3), np.zeros(4), [np.eye(4)] * 20, [pf.AxisFit()] * 2, [pf.TrackedPose()]]
    calls = [getattr(owner, name) for owner in [pf, *objects] for name in dir(owner)
             if not name.startswith("_") and not name[0].isupper()]
    calls = [call for call in calls if callable(call)]
    random, answered = np.random.default_rng(0), set()
    for index, call in enumerate(calls):
        names = [name for name, one in inspect.signature(call).parameters.items()
                 if one.kind != one.KEYWORD_ONLY]
        arguments = [None] * len(names)
        for _ in range(1 + 400 * len(names)):
            word = ""
            try:
                call(*arguments)
                answered.add(index)
            except (TypeError, ValueError, pf.FileError) as error:
                word = str(error).split()[0]
            if names:
                blamed = names.index(word) if word in names else random.integers(len(names))
                arguments[blamed] = values[random.integers(len(values))]
    # Refusals alone would not reach the solvers.
    assert len(answered) > 0.75 * len(calls)
