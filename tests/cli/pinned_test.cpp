// The flags and JSON keys of the release. Add to these lists; to take from them is to break a
// user's script.
#include <regex>
#include <set>

#include "cli/program.hpp"

namespace posefit {
namespace {

using Words = std::set<std::string>;

struct Pinned {
  std::string command;
  std::vector<std::string> runs;  ///< Between them they use every flag and choice. `@` is a folder.
  std::string keys;               ///< Each ends in its type: number, text, flag, list or object.
};

Words words_in(const std::string& text, const char* pattern) {
  const std::regex word(pattern);
  return {std::sregex_token_iterator(text.begin(), text.end(), word), {}};
}

/// A key that is null has no type to pin.
void gather_keys(const nlohmann::json& value, const std::string& path, Words& keys) {
  // Whether a run gives a `reason` depends on its status, so that key is pinned here.
  if (value.contains("status")) {
    const nlohmann::json& reason = value.at("reason");
    EXPECT_TRUE(value.at("status") == "ok" ? reason.is_null() : reason.is_string()) << value;
    EXPECT_NE(reason, "none") << value;
  }
  for (const auto& item : value.items()) {
    if (item.key() == "reason") continue;
    const nlohmann::json& member = item.value();
    if (value.is_array()) {
      if (member.is_object()) gather_keys(member, path, keys);
    } else if (!member.is_null()) {
      keys.insert(path + item.key() +
                  (member.is_number()    ? ":n"
                   : member.is_string()  ? ":t"
                   : member.is_boolean() ? ":f"
                   : member.is_array()   ? ":l"
                                         : ":o"));
      if (member.is_structured()) gather_keys(member, path + item.key() + ".", keys);
    }
  }
}

std::vector<std::string> with_each(std::vector<std::string> runs, const std::string& start,
                                   const std::string& choices) {
  for (const std::string& choice : words_in(choices, "\\S+"))
    runs.push_back(std::string(start).append(" ").append(choice));
  return runs;
}

std::vector<Pinned> pinned_commands() {
  const std::string judged =
      "status:t message:t rms:n noise:n residuals:l outliers:l free_motions:l ";
  const std::string covariance = "covariance:o covariance.pivot:l covariance.matrix:l ";
  const std::string solved = judged + covariance + "alternatives:l seconds:n ";
  const std::string targets =
      "targets:l targets.point:l targets.label:t targets.rms:n targets.radius_95:n ";
  const std::string touched = solved + targets +
                              "T_target_source:l space:t surface_error:o surface_error.rms:n "
                              "surface_error.radius_95:n enough:f next_probe:o next_probe.point:l "
                              "next_probe.direction:l next_probe.source_point:l "
                              "next_probe.source_direction:l next_probe.separates_rivals:f ";
  const std::string rivals = "alternatives.T_target_source:l alternatives.probability:n ";
  const std::string seeded = " --seed 1 --threads 1";
  const std::string source = " --columns x,y,z --source-scale 1 --assume-space LPS" + seeded;
  const std::string guess = " --init data/bunny_probes_pose.txt";
  const std::string touch =
      "data/bunny.ply" + guess + source +
      " --range 30,20 --tolerance 2 --tip-radius 0.01 --region 0,0,0,500 --noise 0.3 --targets "
      "data/bunny_targets.csv --output @/p.txt --aligned @/a.csv --report @/r.html";
  const std::string probes = "data/bunny.ply data/bunny_probes.csv" + guess;
  const std::string landmarks = "data/landmarks_model.csv data/landmarks_touched.csv";
  const std::string camera = " --camera data/camera.yml --lens radial-tangential";
  const std::string scans = "data/bunny_scan_1.ply data/bunny_scan_2.ply --voxel 2";
  const std::string scanned =
      scans + camera + source + " --depth-scale 1000 --global --max-distance 3 --report @/r.html";
  const std::string pixels = camera + seeded + " --threshold 3 --noise 0.5 --output @/p.txt";
  const std::string poses =
      " --columns time,x,y,z,qx,qy,qz,qw --output @/p.txt --report @/r.html" + seeded;
  const std::string tracks = "data/tumbling.csv --particles 8" + camera;
  const std::string bench =
      "data/casting.ply data/bench.png --camera data/bench_camera.txt --depth-scale 20";
  return {
      {"locate",
       with_each(
           with_each({touch + " data/bunny_probes.csv", "data/bunny.ply @/seven.csv",
                      probes + " --method icp --max-distance 9 --keep 0.9 --max-iterations 99 "
                               "--unoriented-normals"},
                     probes + " --method", "global icp plane imlop em bingham dqf dspnr pspnr"),
           probes + " --method plane --loss", "squared huber cauchy tukey"),
       touched + rivals + "file:t"},
      {"probe", {touch + " < data/bunny_probes.csv"}, touched + rivals + "points:n"},
      {"plan",
       with_each({"data/bunny.ply --points 6 --tip-radius 1 --region 0,0,0,500 --targets "
                  "data/bunny_targets.csv --assume-space RAS --output @/p.csv" +
                  seeded},
                 "data/bunny.ply --paths 3 --strategy", "to-base across-largest"),
       "space:t probes:l probes.point:l probes.direction:l probes.start:l probes.end:l"},
      {"fit",
       with_each({landmarks + seeded +
                      " --columns label,x,y,z --source-scale 1 --assume-space LPS --robust "
                      "--threshold 2 --scale --noise 0.3 --targets "
                      "data/bunny_targets.csv --output @/p.txt",
                  "@/line.csv @/line.csv"},
                 landmarks + " --method", "kabsch bingham dqf"),
       solved + targets +
           "T_target_source:l space:t scale:n scale_sigma:n free_motions.kind:t "
           "free_motions.direction:l free_motions.point:l free_motions.description:t"},
      {"align",
       with_each({scanned + " --output @/p.txt --aligned @/a.ply"},
                 scans + " --init data/bunny_scan_pose.txt --method",
                 "gicp plane icp imlop em bingham dqf"),
       solved + "T_target_source:l space:t overlap:n voxel:n"},
      {"stitch",
       {scanned + " --method gicp --output @/p.tum --map @/m.ply"},
       solved + "T_first_scan:l space:t overlap:n voxel:n file:t"},
      {"pnp",
       with_each({"data/sightings.csv --columns x,y,z,u,v --init data/camera_pose.txt" + pixels,
                  "data/sightings.csv --camera @/k.txt --lens fisheye"},
                 "data/sightings.csv" + camera + " --method", "p3p grunert sqpnp dls"),
       solved + "T_camera_world:l"},
      {"relpose",
       {"data/matches.csv --columns u1,v1,u2,v2 --second-camera data/camera.yml --init "
        "data/camera_pose.txt" +
        pixels},
       solved + "T_first_second:l"},
      {"localize",
       {"data/ranges.csv", "@/bearings.csv",
        "data/ranges.csv --hint 0,0,0 --keep-all --noise 0.02 --columns x,y,z,range" + seeded},
       solved + "position:l heading:n frame:n alternatives.position:l alternatives.probability:n"},
      {"calibrate axes",
       {"data/sweep_upright.csv data/sweep_tilted.csv --camera-on-robot --tilts 4 --columns "
        "frame,marker,x,y,z,qx,qy,qz,qw --output @/p.txt --report @/r.html" +
        seeded},
       solved +
           "T_camera_robot:l pairs:l pairs.first:n pairs.second:n pairs.distance:n pairs.angle:n "
           "axes:l " +
           std::regex_replace(
               judged + covariance +
                   "file:t point:l direction:l frames:l angles:l step:n span:n rotation_noise:n",
               std::regex("\\S+"), "axes.$&")},
      {"calibrate hand-eye",
       {"data/hand_poses.csv data/camera_poses.csv --time-offset 0 --source-scale 1" + poses},
       solved + "T_hand_camera:l T_base_pattern:l pattern_covariance:o pattern_covariance.pivot:l "
                "pattern_covariance.matrix:l time_offset:n time_offset_sigma:n rotation_noise:n "
                "rotation_residuals:l"},
      {"calibrate pivot",
       {"data/pointer_poses.csv" + poses},
       judged +
           "covariance:o covariance.matrix:l alternatives:l seconds:n tip:l pivot:l T_tool_tip:l"},
      {"track",
       with_each(
           {tracks + seeded +
            " --method bayesian --known-distance 0,2,2 --camera-poses @/still.csv --fps 30 --noise "
            "0.5 --columns frame,id,u,v --output @/p.tum --map @/m.ply --report @/r.html"},
           tracks + " --method hybrid --refine", "none recent all"),
       solved + "T_camera_object:l T_world_object:l frame:n phase:t angular_velocity:l scale:n "
                "free_motions.kind:t free_motions.direction:l free_motions.description:t"},
      {"chain",
       {"data/bunny_probes_pose.txt data/camera_pose.txt --invert 2 --targets "
        "data/bunny_targets.csv --assume-space LPS --output @/p.json"},
       covariance + targets + "T_target_source:l ros:l gtsam:l sophus:l ceres:l"},
      {"find",
       {bench + source +
            " --count 1 --up-to-symmetry --crop 0,0,0,9000 --tolerance 1 --deviations @/d.csv "
            "--viewpoint 0,0,0 --output @/p.json --report @/r.html",
        "data/casting.ply data/bunny_scan_1.ply --rectified --lock rx,ry" + guess + camera},
       solved + "T_target_source:l space:t lock:t probability:n visible:n points:n viewpoint:l "
                "within_tolerance:n symmetries:l symmetry_axes:l"},
      {"info",
       {"@/line.csv --columns x,y,z"},
       "format:t points:n triangles:n normals:f dropped:n min:l max:l space:t"}};
}

/// What later releases have added to a command.
Pinned additions_to(const std::string& command) {
  const std::string landmarks = "data/landmarks_model.csv data/landmarks_touched.csv";
  const std::string lasting =
      "data/bunny.ply --model-accuracy 0.2 --landmark-noise 1 --landmarks " + landmarks;
  const std::string lasting_keys =
      "standoff:n lasting_noise:n lasting_length:n signed_residuals:l landmark_residuals:l "
      "landmark_outliers:l";
  const std::string scale_keys = "scale:n scale_sigma:n";
  const std::string parts = " --up-to-symmetry --max-strays 0.3";
  const std::string camera = " --camera @/colmap.txt --camera-name 1 --rectified";
  const std::string scans = "data/bunny_scan_1.ply data/bunny_scan_2.ply --voxel 2" + camera;
  const auto log_flags = [](const std::string& role) {
    const std::string start = role.empty() ? " --" : " --" + role + "-";
    return start + "rotation ndi" + start + "tool 1" + start + "reference 2" +
           (role.empty() ? " --invert" : " --invert-" + role + start + "columns ''");
  };
  const std::string knee =
      "data/femur.ply --region 10,0,0,55 --targets data/knee_cuts.csv --angle-tolerance 1 "
      "--depth-tolerance 1 --check data/knee_check.csv --check-landmarks data/knee_hip_model.csv "
      "data/knee_hip_measured.csv ";
  const std::string cut_keys =
      "targets.angle:o targets.angle.rms:n targets.angle.radius_95:n targets.depth:o "
      "targets.depth.rms:n targets.depth.radius_95:n ";
  const std::string knee_keys =
      cut_keys +
      "lock:t group_standoffs:l group_standoffs.group:t group_standoffs.standoff:n checks:l "
      "checks.ok:f checks.residual:n checks.limit:n checks.is_landmark:f";
  const std::string known = " --lock rx,ry --prior @/prior.json --init data/bunny_probes_pose.txt ";
  const std::vector<Pinned> additions{
      {"locate",
       {knee + "data/knee_touches.csv", "data/bunny.ply data/bunny_probes.csv" + known},
       knee_keys},
      {"probe",
       {knee + "--seed 0 < data/knee_touches.csv",
        "data/bunny.ply --tracker data/bunny_pointer.csv --tip -15,0,-160 --stay" + known},
       knee_keys + " free_motions.kind:t free_motions.direction:l free_motions.point:l "
                   "free_motions.description:t"},
      {"fit", {landmarks + known + "--targets data/knee_cuts.csv"}, cut_keys + "lock:t"},
      {"align", {scans + known}, "lock:t"},
      {"align",
       {scans + " --global --crop 0,0,0,9000 --tolerance 1 --deviations @/d.csv"},
       "within_tolerance:n"},
      {"align", {scans + " --pixels opencv"}, ""},
      {"stitch", {scans + " --pixels opencv"}, ""},
      {"find", {"data/casting.ply data/bunny_scan_1.ply --pixels opencv" + camera}, ""},
      {"pnp", {"data/sightings.csv --pixels colmap" + camera}, ""},
      {"relpose", {"data/matches.csv --pixels colmap" + camera}, ""},
      {"track", {"data/tumbling.csv --particles 8 --pixels colmap" + camera}, ""},
      {"stitch", {scans + " --crop 0,0,0,9000"}, ""},
      {"find", {"data/casting.ply data/bunny_scan_1.ply" + camera}, ""},
      {"plan", {"data/casting.ply --points 4 --lock rx,ry,tz"}, ""},
      {"calibrate hand-eye",
       {"data/hand_poses.csv data/camera_poses.csv --fixed-camera"},
       "T_base_camera:l T_hand_marker:l marker_covariance:o marker_covariance.pivot:l "
       "marker_covariance.matrix:l"},
      {"locate", {lasting + " data/bunny_probes.csv"}, lasting_keys},
      {"probe", {lasting + " < data/bunny_probes.csv"}, lasting_keys},
      {"locate", {"data/bunny.ply data/bunny_probes.csv" + parts}, "symmetries:l symmetry_axes:l"},
      {"probe",
       {"data/bunny.ply" + parts + " < data/bunny_probes.csv"},
       "symmetries:l symmetry_axes:l"},
      {"probe",
       {"data/bunny.ply --tracker data/bunny_pointer.csv --tip -15,0,-160 --dwell 1 --steadiness 1 "
        "--save-touches @/t.csv --send ''",
        "data/bunny.ply --tracker @/tools.csv --fps 1000 --real-time --trace 5 --save-touches "
        "@/t.csv --resume" +
            log_flags("")},
       ""},
      {"locate", {"data/bunny.ply data/bunny_probes.csv --viewpoint 0,0,900"}, ""},
      {"probe", {"data/bunny.ply --viewpoint 0,0,900 < @/seven.csv"}, ""},
      {"align", {scans + " --viewpoint 0,0,900"}, ""},
      {"locate", {"data/bunny.ply data/bunny_probes.csv --scale"}, scale_keys},
      {"probe", {"data/bunny.ply --scale < @/seven.csv"}, scale_keys},
      {"align", {scans + " --scale"}, scale_keys},
      {"stitch", {}, scale_keys},
      {"calibrate pivot", {"--tracker data/pointer_poses.csv --tolerance 1"}, ""},
      {"fit", {landmarks + " --report @/r.html"}, ""},
      {"fit", {landmarks + " --target-columns label,x,y,z --source-columns label,x,y,z"}, ""},
      {"align", {scans + " --global"}, "probability:n"},
      {"stitch", {scans + " --global", scans + " --unordered --close-loops"}, "probability:n"},
      {"pnp", {"data/sightings.csv --report @/r.html" + camera}, ""},
      {"relpose", {"data/matches.csv --report @/r.html --second-camera-name 1" + camera}, ""},
      {"pnp",
       {"data/sightings.csv --image-size 1280,720 --estimate-focal"},
       "focal:n focal_sigma:n"},
      {"relpose",
       {"data/matches.csv --image-size 1280,720 --estimate-focal"},
       "focal:n focal_sigma:n"},
      {"track",
       {"data/tumbling.csv --particles 8 --camera-poses @/tools.csv" + camera +
        log_flags("camera")},
       ""},
      {"calibrate axes",
       {"data/sweep_upright.csv data/sweep_tilted.csv --rotation ndi --tool '' --reference '' "
        "--invert"},
       ""},
      {"calibrate hand-eye",
       {"data/hand_poses.csv data/camera_poses.csv --scale"},
       "scale:n scale_sigma:n"},
      {"calibrate pivot", {"@/tools.csv" + log_flags("")}, ""},
      {"calibrate hand-eye",
       {"@/tools.csv @/tools.csv" + log_flags("hand") + log_flags("camera")},
       ""}};
  Pinned all{command, {}, ""};
  for (const Pinned& added : additions) {
    if (added.command != command) continue;
    all.runs.insert(all.runs.end(), added.runs.begin(), added.runs.end());
    all.keys += " " + added.keys;
  }
  return all;
}

void write_inputs(const sim::Scratch& scratch) {
  scratch.write("line.csv", "# SPACE=LPS\n0,0,0\n1,1,1\n2,2,2\n4,4,4\n");
  sim::run_program("locate data/bunny.ply data/bunny_probes.csv --output " +
                   scratch.path("prior.json"));
  scratch.write("k.txt", "800 0 500\n0 800 400\n0 0 1\n");
  scratch.write("colmap.txt", "1 PINHOLE 1000 800 800 800 500 400\n");
  const std::string group = ",Frame,Rz,Ry,Rx,Tx,Ty,Tz";
  std::string tools = "Tools,Port 1" + group + ",Port 2" + group + "\n";
  for (int frame = 0; frame < 100; ++frame) {
    const std::string number = std::to_string(frame);
    tools.append("2,Port 1,")
        .append(number)
        .append(",")
        .append(number)
        .append(",")
        .append(std::to_string(frame * frame % 50))
        .append(",0,0,0,1,Port 2,")
        .append(number)
        .append(",0,0,0,0,0,0\n");
  }
  scratch.write("tools.csv", tools);
  scratch.write("bearings.csv",
                "frame,x,y,bearing [deg]\n1,5,0,0\n1,0,5,90\n1,-5,0,180\n1,3,-3,-45\n");
  sim::run_command("head -n 8 data/bunny_probes.csv > " + scratch.path("seven.csv") +
                   "; seq 0 99 | sed 's/$/ 0 0 0 0 0 0 1/' > " + scratch.path("still.csv"));
  if (sim::kHasShell) return;
  const std::vector<std::string> probes = sim::bundled_lines("bunny_probes.csv");
  scratch.write("seven.csv", sim::joined(probes.begin(), probes.begin() + 8));
  std::string still;
  for (int time = 0; time < 100; ++time) still += std::to_string(time) + " 0 0 0 0 0 0 1\n";
  scratch.write("still.csv", still);
}

}  // namespace

class PinnedCommand : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(Each, PinnedCommand,
                         testing::Range(std::size_t{0}, pinned_commands().size()));

TEST_P(PinnedCommand, TakesItsFlagsAndGivesItsKeysAndAllAreDocumented) {
  const Pinned pinned = pinned_commands()[GetParam()];
  SCOPED_TRACE(pinned.command);
  const sim::Scratch scratch;
  write_inputs(scratch);
  Words flags{"--help", "--json"};
  Words keys;
  for (const std::string& words : pinned.runs) {
    const sim::Run run =
        sim::run_program(pinned.command + " --json " +
                         std::regex_replace(words, std::regex("@/"), scratch.path("")));
    ASSERT_LE(run.status, 1) << words << '\n' << run.error;
    for (const nlohmann::json& result : run.lines()) gather_keys(result, "", keys);
    flags.merge(words_in(words, "--[a-z-]+"));
  }
  // Each added key must be there. The release's own are what is left without them.
  const Pinned added = additions_to(pinned.command);
  for (const std::string& words : added.runs) {
    const std::string arguments = std::regex_replace(words, std::regex("@/"), scratch.path(""));
    const sim::Run run = sim::run_program((pinned.command + " --json ").append(arguments));
    ASSERT_LE(run.status, 1) << words << '\n' << run.error;
    for (const nlohmann::json& result : run.lines()) gather_keys(result, "", keys);
    flags.merge(words_in(words, "--[a-z-]+"));
  }
  for (const std::string& key : words_in(added.keys, "\\S+")) EXPECT_EQ(keys.erase(key), 1U) << key;
  EXPECT_EQ(flags, words_in(sim::run_program(pinned.command + " --help").out, "--[a-z-]+"));
  EXPECT_EQ(keys, words_in(pinned.keys, "\\S+"));

  const std::string page = sim::file_content(POSEFIT_SOURCE_DIR "/docs/command-line.md");
  const Words documented = words_in(page, "--[a-z-]+|\\w+(?=`)");
  flags.merge(words_in(pinned.keys, "\\w+(?=:)"));
  flags.merge(words_in(added.keys, "\\w+(?=:)"));
  flags.insert("reason");
  for (const std::string& name : flags) EXPECT_EQ(documented.count(name), 1U) << name;
}

}  // namespace posefit
