#include "io/camera/camera_keys.hpp"

#include <algorithm>
#include <array>

#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

// Each entry is our word, then its spellings without case or punctuation, the preferred first.
constexpr std::array kListKeys{
    " matrix cameramatrix k mtx m intrinsicmatrix intrinsic cammatrix camk ",
    " intrinsics ",
    " distortion distortioncoefficients distcoeffs distcoeff dist d distortioncoeffs "
    "distortioncoeff distortionparameters distcoefficients distcoefs coeffs ",
    " projection projectionmatrix p ",
    " rectification rectificationmatrix r ",
    " size resolution imagesize "};
constexpr std::array kScalarKeys{" fx fu ",
                                 " fy fv ",
                                 " cx u0 ppx ",
                                 " cy v0 ppy ",
                                 " skew ",
                                 " k1 ",
                                 " k2 ",
                                 " k3 ",
                                 " k4 ",
                                 " k5 ",
                                 " k6 ",
                                 " p1 ",
                                 " p2 ",
                                 " width imagewidth cols w ",
                                 " height imageheight rows h ",
                                 " lens distortionmodel ",
                                 " model cameramodel type modeltype cameratype ",
                                 " fisheye fisheyemodel bfisheye isfisheye ",
                                 " binningx ",
                                 " binningy ",
                                 " xoffset ",
                                 " yoffset ",
                                 " roiwidth ",
                                 " roiheight ",
                                 " dorectify ",
                                 " depthscale "};
// The record of a calibration, a camera's place and rate, and the settings of a SLAM system.
constexpr std::string_view kHarmlessKeys =
    " header cameraname name comment sensortype ratehz fps rgb bf thdepth depthmapfactor rostopic "
    "camoverlaps timeshiftcamimu tbs tcamimu timucam tcncnm1 t e f q rvec tvec rvecs tvecs "
    "calibrationtime calibrationdate date nrofframes nframes framecount boardwidth boardheight "
    "squaresize markersize flags fixaspectratio aspectratio avgreprojectionerror reprojectionerror "
    "perviewreprojectionerrors extrinsicparameters extrinsic imagepoints gridpoints rms error ret "
    "classname versionmajor versionminor version fileversion serial serialnumber newwidth "
    "newheight "
    "imagescale overlappingbegin overlappingend lappingbegin lappingend camrw2c camtw2c viewlevel "
    "elev mode ";
constexpr std::string_view kHarmlessPrefixes = " orbextractor viewer imu stereo rgbd file system ";
constexpr std::string_view kInlineMaps =
    " roi projectionparameters distortionparameters intrinsics intrinsic distortion "
    "distortioncoefficients ";

struct KeyMeaning {
  std::string word;
  std::size_t rank = 0;
};

template <class Entries>
KeyMeaning meaning_in(const Entries& entries, const std::string& word) {
  for (const std::string_view entry : entries) {
    if (is_among(word, entry))
      return {std::string(entry.substr(1, entry.find(' ', 1) - 1)), entry.find(" " + word + " ")};
  }
  return {};
}

class KeySorter {
 public:
  explicit KeySorter(const Source& source) : source_(source) {}

  std::vector<CameraKeys> sorted(const Node& root) {
    add_children(root, "");
    const CameraKeys top = group("");
    std::vector<CameraKeys> cameras;
    for (CameraKeys& keys : groups_) {
      if (!keys.has_matrix() && !keys.unknown.empty() && !keys.name.empty())
        source_.skip_unknown(keys.name);
      for (const Node* node : keys.unknown) source_.skip_unknown(node->key);
      if (!keys.has_matrix()) continue;
      for (const auto& entry : top.by_meaning) {
        if (!top.has_matrix() || is_among(entry.first, " width height size model lens fisheye "))
          keys.by_meaning.insert(entry);
      }
      if (!keys.name.empty())
        keys.unknown.insert(keys.unknown.end(), top.unknown.begin(), top.unknown.end());
      cameras.push_back(keys);
    }
    if (cameras.empty()) source_.fail(0, "it has no camera_matrix");
    adopt_strays(cameras);
    return cameras;
  }

 private:
  static constexpr std::size_t kMostCameras = 100;

  CameraKeys& group(const std::string& name) {
    for (CameraKeys& keys : groups_) {
      if (keys.name == name) return keys;
    }
    if (groups_.size() > kMostCameras) source_.fail(0, "it has more cameras than the limit of 100");
    return groups_.emplace_back(CameraKeys{name});
  }

  /// A lens's terms under a name that has no matrix, as D1 beside K, must not be lost.
  void adopt_strays(std::vector<CameraKeys>& cameras) const {
    for (const CameraKeys& keys : groups_) {
      for (const auto& [meaning, node] : keys.by_meaning) {
        if (keys.has_matrix() || keys.name.empty() ||
            is_among(meaning, " projection rectification "))
          continue;
        if (meaning != "distortion" || cameras.size() > 1 || !cameras[0].name.empty() ||
            !cameras[0].by_meaning.emplace(meaning, node).second)
          source_.skip_unknown(contains(node->key, keys.name) ? node->key
                                                              : keys.name + "." + node->key);
      }
    }
  }

  void add_children(const Node& map, const std::string& name, const std::string& prefix = "") {
    for (const Node& child : map.children) {
      // ORB-SLAM has "Camera.fx", "Camera2.fx" and "LEFT.K".
      const std::size_t dot = child.key.find('.');
      const std::string owner = dot == std::string::npos ? "" : bare_word(child.key.substr(0, dot));
      const std::string word = bare_word(child.key.substr(dot + 1));
      if (is_among(owner, kHarmlessPrefixes)) continue;
      const std::string own_name =
          owner.empty() ? name : owner.substr(starts_with(owner, "camera") ? 6 : 0);
      add(child, own_name, is_among(word, " width height ") ? prefix + word : word);
    }
  }

  void add(const Node& node, const std::string& name, const std::string& word) {
    const bool is_matrix = node.find("data") != nullptr || node.find("dt") != nullptr ||
                           (node.find("rows") != nullptr && node.find("fx") == nullptr);
    if (node.kind == Node::Kind::map && !is_matrix && is_among(word, kInlineMaps))
      return add_children(node, name, word == "roi" ? word : "");
    if (node.kind == Node::Kind::scalar ? put(node, name, meaning_in(kScalarKeys, word))
                                        : put_list(node, name, word))
      return;
    if (is_among(word, kHarmlessKeys)) return;
    const auto is_map = [](const Node& item) { return item.kind == Node::Kind::map; };
    if (is_map(node) && !is_matrix)
      return add_children(node, name.empty() ? node.key : name + "." + node.key);
    if (node.kind != Node::Kind::list || node.children.empty() || node.numbers() ||
        !std::all_of(node.children.begin(), node.children.end(), is_map))
      return group(name).unknown.push_back(&node);
    for (std::size_t i = 0; i < node.children.size(); ++i)
      add_children(node.children[i], std::to_string(i));
  }

  /// OpenCV's stereo files tell their cameras apart within the key: M1, K_left, right_dist.
  bool put_list(const Node& node, const std::string& name, const std::string& word) {
    if (put(node, name, meaning_in(kListKeys, word))) return true;
    for (const std::string side : {"0", "1", "2", "left", "right", "l", "r"}) {
      const std::string rest = ends_with(word, side) ? word.substr(0, word.size() - side.size())
                               : side.size() > 1 && starts_with(word, side)
                                   ? word.substr(side.size())
                                   : "";
      if (put(node, name + side, meaning_in(kListKeys, rest))) return true;
    }
    return false;
  }

  bool put(const Node& node, const std::string& name, const KeyMeaning& meaning) {
    if (meaning.word.empty()) return false;
    const auto [entry, is_new] = group(name).by_meaning.emplace(meaning.word, &node);
    std::size_t& rank = ranks_[name + " " + meaning.word];
    if (!is_new && (entry->second->numbers() != node.numbers() || entry->second->text != node.text))
      source_.warn(shown(entry->second->key) + " and " + shown(node.key) + " differ; " +
                   shown((meaning.rank < rank ? node : *entry->second).key) + " is taken");
    if (is_new || meaning.rank < rank) {
      entry->second = &node;
      rank = meaning.rank;
    }
    return true;
  }

  const Source& source_;
  std::vector<CameraKeys> groups_{CameraKeys{}};
  std::map<std::string, std::size_t> ranks_;
};

}  // namespace

std::vector<CameraKeys> sort_camera_keys(const Source& source, const Node& root) {
  return KeySorter(source).sorted(root);
}

}  // namespace posefit::detail::io
