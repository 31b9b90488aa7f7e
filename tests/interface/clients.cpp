#include <filesystem>

#include "interface/pins.hpp"
#include "posefit/names.hpp"
#include "posefit/report.hpp"

namespace pins {

void expect_in(const std::string& text, const std::string& part) {
  EXPECT_NE(text.find(part), std::string::npos) << part << " is not in " << text.substr(0, 300);
}

GeometryFile labelled(const Points& points, const std::vector<std::string>& labels) {
  GeometryFile file;
  file.mesh.vertices = points;
  file.labels = labels;
  return file;
}

TEST(Interface, JsonAndText) {
  Json json = Json::object().set("a\"", Json::array().push(1).push(0.1).push(NAN).push(true));
  json.set("m", Eigen::Matrix2d{{1, 2}, {3, 4}})
      .set("v", Vector2d(5, 6))
      .set("o", std::optional<int>());
  EXPECT_EQ(json.text(), R"({"a\"":[1,0.1,null,true],"m":[[1,2],[3,4]],"v":[5,6],"o":null})");
  EXPECT_THROW(json.push(1), std::invalid_argument);
  EXPECT_EQ(short_text(1.2345) + " " + exact_text(1.2345) + " " + counted(2, "point"),
            "1.23 1.2345 2 points");
  EXPECT_EQ(vector_text(Vector2d(1.26, 2), 0.1), "(1.3, 2)");
  EXPECT_EQ(point_text(Vector2d(1.26, 2), 2), "(1.3, 2) +- 2");
}

TEST(Interface, Names) {
  EXPECT_STREQ(to_string(LocalMethod::pspnr), "pspnr");
  EXPECT_STREQ(to_string(Camera::Lens::fisheye), "fisheye");
  EXPECT_STREQ(to_string(PathStrategy::across_largest), "across-largest");
  EXPECT_EQ(from_string<AlignOptions::Method>("icp"), AlignOptions::Method::icp);
  EXPECT_EQ(from_string<AbsolutePoseOptions::Method>("dls"), AbsolutePoseOptions::Method::dls);
  EXPECT_EQ(from_string<TrackerOptions::Method>("bayesian"), TrackerOptions::Method::bayesian);
  EXPECT_EQ(from_string<Loss::Kind>("cauchy"), Loss::Kind::cauchy);
  EXPECT_EQ(names_of<FitMethod>(), (std::vector<std::string>{"kabsch", "bingham", "dqf"}));
  EXPECT_THROW((void)from_string<Space>("up"), std::invalid_argument);
}

TEST(Interface, CommonSpace) {
  const std::string path = testing::TempDir() + "posefit_common_space.csv";
  require_points_extension(path);
  EXPECT_THROW(require_points_extension("a.stl"), FileError);
  CommonSpace files;
  write_file(path, "# SPACE=RAS\n1,2,3\n");
  EXPECT_EQ(files.read(path).mesh.vertices[0], Vector3d(1, 2, 3));
  write_file(path, "# SPACE=LPS\n1,2,3\n");
  EXPECT_EQ(files.read(path).mesh.vertices[0], Vector3d(-1, -2, 3));
  EXPECT_EQ(files.space(), Space::ras);
  EXPECT_EQ(files.warning(), "");
  files.note_unmarked("the stream");
  expect_in(files.warning(), "the stream");

  CommonSpace told(Space::ras);
  EXPECT_EQ(told.read(path).stored_space, Space::lps);
  EXPECT_EQ(told.from_unmarked({1, 2, 3}), Vector3d(-1, -2, 3));
  require_unit(path, "", "mm");
  EXPECT_THROW(require_unit(path, "m", "mm", "; convert it"), FileError);
  std::filesystem::remove(path);
}

TEST(Interface, PairsByLabel) {
  const Points seen = some_points(5);
  const Points known = transformed(some_pose(), seen);
  const GeometryFile target = labelled(known, {"a", "b", "c", "d", "e"});
  GeometryFile source = labelled({seen[3], seen[0], seen[4], seen[1]}, {"D", "A", "E", "B"});
  source.dropped = {1};
  const PointPairs pairs = pair_points(target, source);
  EXPECT_EQ(pairs.weights, (std::vector<double>{1, 0, 1, 1, 1}));
  EXPECT_EQ(pairs.name_of(0) + ", " + pairs.name_of(1), "D, row 1");
  expect_in(pairs.warning, "by label");
  EXPECT_THROW((void)pair_points(target, labelled({seen[0]}, {}), "a.csv"), std::invalid_argument);

  FitOptions options;
  options.weights = pairs.weights;
  for (const FitMethod method : {FitMethod::kabsch, FitMethod::bingham, FitMethod::dqf}) {
    const Fit result = fit_by(method, pairs.target, pairs.source, options);
    expect_pose(result, some_pose(), 1e-4);
    EXPECT_TRUE(std::isnan(result.residuals[1]));
    expect_in(to_json(result, pairs).text(), R"("scale":1,)");
    expect_in(to_json(target_errors(result, known), target).text(), R"("label":"e")");
  }
}

TEST(Interface, Guidance) {
  const Model model(read_mesh(sample("bunny.ply")));
  const Points touched = read_points(sample("bunny_probes.csv")).points;
  IcpOptions start;
  start.init = read_pose(sample("bunny_probes_pose.txt"));
  const LocalSolver solve = local_solver(LocalMethod::plane, model.surface(), start);
  Registration result = solve(touched);
  EXPECT_EQ(gap(result.T_target_source, plane_icp(model.surface(), touched, start).T_target_source),
            0);

  // An error of σ = 1 per axis lies within 2.8 with a probability of 95%.
  result.covariance.matrix = Vector6d(0, 0, 0, 1, 1, 1).asDiagonal();
  GuideOptions options;
  options.targets = {Vector3d(1, 2, 3)};
  options.tolerance = 2.7;
  EXPECT_EQ(ProbeGuide(model, options).advise(result, touched).enough, false);
  options.tolerance = 2.9;
  const ProbeGuide guide(model, options);
  const Guidance guidance = guide.advise(result, touched);
  EXPECT_TRUE(guidance.enough.value() && guidance.has_pose() && guidance.tolerance);
  EXPECT_NEAR(guidance.surface_error.rms, std::sqrt(3.0), 1e-9);
  are<TargetError>(guidance.targets[0]);
  are<NextProbe>(guidance.next_probe);
  expect_in(to_json(guidance, {}, {}).text(), R"("point":[1,2,3]}],"enough":true)");
  result.status = Status::ambiguous;
  EXPECT_EQ(guide.advise(result, touched).enough, false);

  ReportOptions page;
  page.title = "a<b";
  page.rows.unit = "mm";
  page.targets.labels = {"apex"};
  const std::string html = html_report(guidance, model, touched, page);
  for (const char* part : {"<h1>a&#60;b", "(mm)", "<td>apex", "2.9: enough"}) expect_in(html, part);
}

TEST(Interface, WholeTrack) {
  std::vector<TrackedPose> track(5);
  EXPECT_EQ(track_verdict(track).status, Status::too_few);
  for (std::size_t i = 2; i < 5; ++i) {
    track[i].phase = TrackPhase::tracking;
    track[i].status = Status::ok;
  }
  EXPECT_TRUE(track_verdict(track).ok());
  track[4].status = Status::poor_fit;
  const TrackVerdict verdict = track_verdict(track, {10, 11, 12, 13, 14});
  EXPECT_EQ(verdict.status, Status::poor_fit);
  const TrackStretch& good = verdict.stretches.at(1);
  EXPECT_TRUE(good.ok() && good.phase == TrackPhase::tracking);
  EXPECT_EQ(good.frames, "12 to 13");
  expect_in(html_report(verdict, track, Points()), "2 of the 3 frames");
  expect_in(to_json(track[2]).text(), R"("phase":"tracking")");
}

TEST(Interface, CameraPosesWithAGuess) {
  const Camera camera(Matrix3d{{800, 0, 320}, {0, 800, 240}, {0, 0, 1}});
  const Points world = some_points(30);
  Points2d first;
  Points2d second;
  for (const Vector3d& point : world) {
    first.emplace_back((camera.matrix() * point).hnormalized());
    second.emplace_back((camera.matrix() * (some_pose().inverse() * point)).hnormalized());
  }
  const AbsolutePose absolute = absolute_pose_with_guess(camera, world, first, some_pose(), {});
  EXPECT_LT(gap(absolute.T_camera_world, Pose::Identity()), 1e-6);
  const RelativePose relative = relative_pose_with_guess(camera, first, camera, second, {}, {});
  EXPECT_LT(gap(relative.T_first_second, some_pose()), 1e-6);
  expect_in(to_json(absolute).text() + to_json(relative).text(), "T_first_second");
}

TEST(Interface, ReportsOfFailures) {
  for (const Json& json :
       {to_json(Alignment()), to_json(AxisFit()), to_json(RobotFrame()),
        to_json(HandEyeCalibration()), to_json(PivotCalibration()), to_json(RangeFix<3>()),
        to_json(BearingFix()), to_json(Fit2d()), to_json(Triangulation()),
        to_json(TranslationFit()), to_json(IcpResult())})
    expect_in(json.text(), R"({"status":"too_few")");
  StitchReport stitched(1);
  stitched.add("scan", Points(), Alignment());
  EXPECT_EQ(stitched.verdict().message, "It joined 0 of 1 scan.");
  for (const std::string& html :
       {stitched.html(), html_report(Alignment(), Points(), Points(), some_pose()),
        html_report(RobotFrame(), {AxisFit()}, {Sweep()}),
        html_report(HandEyeCalibration(), {}, {}), html_report(PivotCalibration(), {})})
    expect_in(html, "<b>too_few</b>");
}

}  // namespace pins
