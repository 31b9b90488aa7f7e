// Makes a camera of its keys.
#include <algorithm>
#include <cmath>

#include "io/camera/camera_keys.hpp"
#include "io/camera/parse_camera.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

constexpr std::string_view kFisheyeNames =
    " equidistant equi fisheye kannalabrandt kannalabrandt8 kannalabrandt4 opencvfisheye ";
constexpr std::string_view kRadialNames =
    " plumbbob rationalpolynomial radtan radialtangential brownconrady opencv none ";

class CameraAssembler {
 public:
  CameraAssembler(const Source& source, const CameraKeys& keys) : source_(source), keys_(keys) {}

  RawCamera camera() {
    camera_.name = keys_.name;
    camera_.is_usual = keys_.name.empty() ||
                       (keys_.find("matrix") != nullptr && keys_.find("matrix")->key == "M1");
    read_matrix();
    read_lens();
    read_distortion();
    drop_distortion_if_rectified();
    refuse_lookalikes();
    read_rectification();
    read_image();
    read_depth_scale();
    return camera_;
  }

 private:
  std::optional<double> number(const std::string& meaning) const {
    const Node* node = keys_.find(meaning);
    return node == nullptr ? std::nullopt : std::optional(node->require_numbers(source_).at(0));
  }

  double needed(const std::string& meaning) const {
    const std::optional<double> value = number(meaning);
    if (!value) source_.fail(0, "it has fx, but no " + meaning);
    return *value;
  }

  std::vector<double> list(const Node& node, std::size_t count) const {
    std::vector<double> numbers = node.require_numbers(source_);
    if (numbers.size() != count)
      source_.fail(node.line, shown(node.key) + " needs " + counted(count, "number") +
                                  ", but has " + std::to_string(numbers.size()));
    return numbers;
  }

  bool is_set(const std::string& meaning) const {
    const Node* node = keys_.find(meaning);
    return node != nullptr && !is_among(node->text, " 0 false ");
  }

  void read_matrix() {
    std::array<double, 9>& k = camera_.matrix;
    const Node* node = keys_.find("matrix");
    if (node == nullptr) node = keys_.find("intrinsics");
    if (node == nullptr) {
      k = {needed("fx"),
           number("skew").value_or(0),
           needed("cx"),
           0,
           needed("fy"),
           needed("cy"),
           0,
           0,
           1};
    } else if (node == keys_.find("intrinsics") && node->require_numbers(source_).size() < 9) {
      read_lens();  // A model that is not known explains a list of another length.
      const std::vector<double> given = list(*node, 4);
      k = {given[0], 0, given[2], 0, given[1], given[3], 0, 0, 1};
    } else {
      std::copy_n(list(*node, 9).begin(), 9, k.begin());
      // Open3D stores it column by column.
      if (node->key == "intrinsic_matrix" && k[2] == 0 && k[5] == 0)
        k = {k[0], k[3], k[6], k[1], k[4], k[7], k[2], k[5], k[8]};
    }
  }

  void read_lens() {
    if (const Node* model = keys_.find("model")) {
      const std::string name = bare_word(model->text);
      if (is_among(name, kFisheyeNames)) {
        camera_.is_fisheye = true;
      } else if (!is_among(name, " pinhole perspective rectified ") &&
                 !is_among(name, kRadialNames)) {
        // Beside OpenCV's matrix it may well be the name of a product.
        if (keys_.find("matrix") == nullptr || is_among(name, " omni mei ds eucm fov scaramuzza "))
          source_.fail(model->line, "the camera model " + shown(model->text) +
                                        " is neither a pinhole nor a fisheye");
        source_.skip_unknown(model->text);
      }
    }
    if (const Node* lens = keys_.find("lens"); lens != nullptr && !lens->text.empty()) {
      const std::string name = bare_word(lens->text);
      if (!is_among(name, kFisheyeNames) && !is_among(name, kRadialNames))
        source_.fail(lens->line, "the distortion model " + shown(lens->text) +
                                     " is not plumb_bob, rational_polynomial or equidistant");
      camera_.is_fisheye = is_among(name, kFisheyeNames);
    }
    if (keys_.find("fisheye") != nullptr) camera_.is_fisheye = is_set("fisheye");
  }

  void read_distortion() {
    std::vector<double>& terms = camera_.distortion;
    const Node* node = keys_.find("distortion");
    if (node == nullptr) return read_named_terms();
    terms = node->require_numbers(source_);
    if (terms.size() != 12 && terms.size() != 14) return;
    if (std::any_of(terms.begin() + 8, terms.end(), [](double k) { return k != 0; }))
      source_.fail(node->line, "prism and tilt terms are not supported; calibrate without them");
    terms.resize(8);
  }

  void read_named_terms() {
    const auto has = [&](const char* name) { return keys_.find(name) != nullptr; };
    const std::vector<const char*> radial{"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"};
    const std::vector<const char*> fisheye{"k1", "k2", "k3", "k4"};
    if (std::none_of(radial.begin(), radial.end(), has)) return;
    // Only a fisheye has k4 without the rest of a rational lens, but the file must say so.
    const bool may_be_fisheye = has("k4") && !has("p1") && !has("p2") && !has("k5") && !has("k6");
    if (!camera_.is_fisheye && !may_be_fisheye) camera_.is_fisheye = false;
    const bool is_fisheye = camera_.is_fisheye.value_or(true);
    for (const char* name : radial) {
      if (is_fisheye && (name[0] == 'p' || name[1] > '4') && number(name).value_or(0) != 0)
        source_.fail(keys_.find(name)->line,
                     "a fisheye has k1 to k4, and no " + shown(keys_.find(name)->key));
    }
    for (const char* name : is_fisheye ? fisheye : radial)
      camera_.distortion.push_back(number(name).value_or(0));
    if (!is_fisheye && !has("k4") && !has("k5") && !has("k6")) camera_.distortion.resize(5);
  }

  /// ORB-SLAM never reads the terms of a camera of this type, so they may be left over.
  void drop_distortion_if_rectified() {
    const Node* model = keys_.find("model");
    if (model == nullptr || bare_word(model->text) != "rectified") return;
    std::vector<double>& terms = camera_.distortion;
    if (std::any_of(terms.begin(), terms.end(), [](double k) { return k != 0; }))
      source_.warn("its camera is of the type Rectified, so its terms of distortion are not used");
    terms.clear();
    camera_.is_fisheye = false;
  }

  /// BOP's is the millimetres in one step. Beside other keys than its own, it may be the inverse.
  void read_depth_scale() {
    const Node* node = keys_.find("depthscale");
    if (node == nullptr) return;
    const Node* matrix = keys_.find("matrix");
    if (matrix == nullptr || matrix->key != "cam_K") return source_.skip_unknown(node->key);
    camera_.depth_scale = 1 / list(*node, 1)[0];
    if (!(*camera_.depth_scale > 0 && std::isfinite(*camera_.depth_scale)))
      source_.fail(node->line, "its depth_scale is not positive");
  }

  /// An unknown key gets a warning, unless its name or its value shows that it is of the lens.
  void refuse_lookalikes() const {
    constexpr double kLargestTerm = 50;  // Of a lens. Lists of pixels have larger numbers.
    for (const Node* node : keys_.unknown) {
      const std::string word = bare_word(node->key);
      const std::vector<double> numbers = node->numbers().value_or(std::vector<double>());
      const bool is_zero =
          std::all_of(numbers.begin(), numbers.end(), [](double k) { return k == 0; });
      const bool is_small = std::all_of(numbers.begin(), numbers.end(),
                                        [](double k) { return std::abs(k) < kLargestTerm; });
      const bool has_length = is_among(std::to_string(numbers.size()), " 4 5 8 14 ");
      if (camera_.distortion.empty() && !is_zero &&
          (contains(word, "dist") || (has_length && is_small)))
        source_.fail(node->line, "if " + shown(node->key) +
                                     " holds the distortion, name it distortion_coefficients");
      if (!camera_.is_fisheye && is_among(bare_word(node->text), kFisheyeNames))
        source_.fail(node->line,
                     "if " + shown(node->key) + " names the lens, name it distortion_model");
      if (!is_zero && is_among(word, " xi s1 s2 s3 s4 taux tauy k7 p3 p4 b1 b2 "))
        source_.fail(node->line,
                     "the term " + shown(node->key) + " is not supported; calibrate without it");
    }
  }

  void read_rectification() {
    if (const Node* node = keys_.find("projection")) {
      const std::vector<double> p = node->numbers().value_or(std::vector<double>());
      if (p.size() == 12 && p[0] > 0)
        camera_.rectified = {p[0], p[1], p[2], p[4], p[5], p[6], p[8], p[9], p[10]};
    }
    if (const Node* node = keys_.find("rectification")) {
      const std::vector<double> r = node->numbers().value_or(std::vector<double>());
      camera_.is_rectified_turned = r.size() == 9 && std::hypot(r[1], r[2], r[5]) > 1e-9;
    }
  }

  /// ROS's matrices are of the whole sensor. The image is cut to a region, and then binned.
  void read_image() {
    camera_.size = {number("width").value_or(0), number("height").value_or(0)};
    if (const Node* node = keys_.find("size");
        node != nullptr && node->numbers() && node->numbers()->size() == 2)
      std::copy_n(list(*node, 2).begin(), 2, camera_.size.begin());
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const double offset = number(axis == 0 ? "xoffset" : "yoffset").value_or(0);
      const double region = number(axis == 0 ? "roiwidth" : "roiheight").value_or(0);
      const double binning = std::max(number(axis == 0 ? "binningx" : "binningy").value_or(0), 1.0);
      const auto deliver = [&](std::array<double, 9>& matrix) {
        matrix[3 * axis + 2] -= offset;
        for (std::size_t k = 0; k < 3; ++k) matrix[3 * axis + k] /= binning;
      };
      deliver(camera_.matrix);
      if (camera_.rectified) deliver(*camera_.rectified);
      camera_.has_rectified_region |=
          is_set("dorectify") && (offset != 0 || (region != 0 && region != camera_.size[axis]));
      camera_.size[axis] = std::floor((region > 0 ? region : camera_.size[axis]) / binning);
    }
  }

  const Source& source_;
  const CameraKeys& keys_;
  RawCamera camera_;
};

/// BOP's scene_camera.json has a camera for each image, under its number.
bool is_bop_scene(const Node& root) {
  const auto is_image = [](const Node& child) {
    return parse_integer(child.key) && child.find("cam_k") != nullptr;
  };
  return !root.children.empty() &&
         std::all_of(root.children.begin(), root.children.end(), is_image);
}

std::vector<RawCamera> cameras_of_bop_scene(const Source& source, const Node& root) {
  std::vector<RawCamera> cameras;
  for (const Node& image : root.children) {
    cameras.push_back(CameraAssembler(source, sort_camera_keys(source, image)[0]).camera());
    cameras.back().name = image.key;
    cameras.back().is_usual = false;
  }
  return cameras;
}

}  // namespace

std::vector<RawCamera> parse_keyed_cameras(const Source& source) {
  const Node root = parse_document(source);
  if (is_bop_scene(root)) return cameras_of_bop_scene(source, root);
  std::vector<RawCamera> cameras;
  for (const CameraKeys& keys : sort_camera_keys(source, root))
    cameras.push_back(CameraAssembler(source, keys).camera());
  return cameras;
}

}  // namespace posefit::detail::io
