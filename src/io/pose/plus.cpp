// PLUS's recordings, as MetaImage or NRRD. Each frame has keys in the header; AToB is T_b_a.
#include <algorithm>
#include <cmath>

#include "io/pose/pose_formats.hpp"
#include "io/pose/tools.hpp"
#include "io/text/scanner.hpp"
#include "posefit/core/option_style.hpp"

namespace posefit::detail::io {
namespace {

constexpr std::string_view kFrameKey = "Seq_Frame";
// These describe the pixels alone.
constexpr std::string_view kImageKeys =
    " objecttype ndims anatomicalorientation binarydata binarydatabyteordermsb centerofrotation "
    "compresseddata compresseddatasize dimsize kinds elementnumberofchannels elementspacing "
    "elementtype offset transformmatrix ultrasoundimageorientation ultrasoundimagetype type "
    "dimension sizes endian encoding space spacedimension spacedirections spaceorigin labels "
    "datafile ";

/// Calls `take(key, value, line)` for each field, and returns whether the header goes on.
template <class Take>
bool for_each_field(const Source& piece, bool is_nrrd, const Take& take) {
  for (Scanner scanner(piece); !scanner.at_end();) {
    const std::size_t line = scanner.line();
    const std::string_view text = trimmed(scanner.take_line());
    if (text.empty() && is_nrrd) return false;
    if (text.empty() || text[0] == '#' || (line == 1 && is_nrrd)) continue;
    const std::size_t mark = text.find_first_of(":=");
    if (mark == std::string_view::npos)
      piece.fail(line, "expected a key, but found " + shown(text));
    const std::string_view key = trimmed(text.substr(0, mark));
    if (key == "ElementDataFile") return false;
    take(key, trimmed(text.substr(mark + (starts_with(text.substr(mark), ":=") ? 2 : 1))), line);
  }
  return true;
}

std::string_view field_of(std::string_view key) {
  return key.substr(std::min(key.find('_', kFrameKey.size()), key.size() - 1) + 1);
}

/// The frame that a transform leads to: "Tracker" for "StylusToTracker".
std::string_view frame_seen_from(std::string_view name) {
  for (std::size_t at = name.size(); at-- > 3;) {
    if (name.substr(at - 2, 2) == "To" && name[at] >= 'A' && name[at] <= 'Z')
      return name.substr(at);
  }
  return {};
}

/// The names of the transforms to read: the tool's and, unless that leads there, the reference's.
std::vector<std::string> choose_transforms(const Source& start, bool is_nrrd,
                                           PoseReadOptions options) {
  constexpr std::size_t kMostTransforms = 100;
  std::vector<std::string> names;
  for_each_field(start, is_nrrd, [&](std::string_view key, std::string_view, std::size_t) {
    const std::string_view field = field_of(key);
    if (!starts_with(key, kFrameKey) || !ends_with(field, "Transform")) return;
    const std::string name(field.substr(0, field.size() - 9));
    if (names.size() < kMostTransforms && std::count(names.begin(), names.end(), name) == 0)
      names.push_back(name);
  });
  if (names.empty())
    start.fail(0, "it is an image with no poses: it has no Seq_Frame keys of transforms");
  const std::string direct = lower_case(options.tool + "To" + options.reference);
  for (const std::string& name : names) {
    if (lower_case(name) == direct) return {name};
  }
  const auto is_reference = [](const std::string& name) {
    return starts_with(name, "ReferenceTo");
  };
  const bool is_assumed = options.tool.empty() && options.reference.empty() && names.size() == 2 &&
                          std::count_if(names.begin(), names.end(), is_reference) == 1;
  if (is_assumed) options.reference = "Reference";
  const ToolChoice choice = choose_tools(start, names, options);
  if (!choice.reference) return {names[choice.tool]};
  std::vector<std::string> chosen{names[choice.tool], names[*choice.reference]};
  if (is_assumed && frame_seen_from(chosen[0]) == "Reference") return {chosen[0]};
  if (frame_seen_from(chosen[0]) != frame_seen_from(chosen[1]))
    start.fail(
        0, shown(chosen) + " do not lead to the same frame; choose with " + option_name("tool"));
  if (is_assumed)
    start.warn(chosen[0] + " is taken in the frame of its Reference; for the tracker's, pass " +
               option_name("tool"));
  return chosen;
}

class PlusFrames {
 public:
  explicit PlusFrames(const std::vector<std::string>& names) {
    for (const std::string& name : names) transforms_.push_back({name + "Transform"});
  }

  void take(const Source& piece, std::string_view key, std::string_view value, std::size_t line) {
    if (!starts_with(key, kFrameKey)) {
      if (!is_among(bare_word(key), kImageKeys)) piece.skip_unknown(key);
      return;
    }
    const std::string_view field = field_of(key);
    const std::string_view digits = key.substr(kFrameKey.size());
    const std::optional<std::int64_t> frame = parse_integer(digits.substr(0, digits.find('_')));
    if (!frame || frame < frame_)
      piece.fail(line, "this key is not of the next frame: " + shown(key));
    if (frame != frame_) end_frame(piece);
    frame_ = frame;
    if (field == "Timestamp") time_ = parse_number(value).value_or(NAN);
    for (Transform& transform : transforms_) {
      if (field == transform.field)
        transform = {transform.field, std::string(value), line, transform.is_seen};
      if (field == transform.field + "Status") transform.is_seen = lower_case(value) == "ok";
    }
    if (ends_with(field, "TransformStatus") &&
        !is_among(bare_word(value),
                  " ok invalid missing outofview outofvolume reqtimeout unknown "))
      piece.skip_unknown(value);
    if (!ends_with(field, "Transform") && !ends_with(field, "TransformStatus") &&
        !is_among(field, " timestamp unfilteredtimestamp framenumber imagestatus status "))
      piece.skip_unknown(key);
  }

  RawPoses finish(const Source& source) {
    end_frame(source);
    if (!std::all_of(log_.times.begin(), log_.times.end(),
                     [](double time) { return std::isfinite(time); }))
      log_.times.clear();
    log_.format = "PLUS";
    log_.unit = "mm";
    return std::move(log_);
  }

 private:
  struct Transform {
    std::string field;
    std::string text = {};
    std::size_t line = 0;
    bool is_seen = true;
  };

  /// The matrix of a tool that is not seen may be anything.
  static std::optional<RawPose> pose_of(const Transform& transform, const Source& source) {
    if (!transform.is_seen || transform.line == 0) return std::nullopt;
    const Source text{source.path, transform.text, transform.line, source.notes};
    std::vector<double> values;
    Scanner(text).take_numbers(values);
    if (values.size() != 16)
      source.fail(transform.line,
                  "a transform has 16 numbers, but this has " + std::to_string(values.size()));
    return pose_of_matrix(values, source, transform.line);
  }

  void end_frame(const Source& source) {
    if (!frame_) return;
    std::optional<RawPose> pose = pose_of(transforms_[0], source);
    if (pose && transforms_.size() > 1) {
      const std::optional<RawPose> reference = pose_of(transforms_[1], source);
      pose = reference ? std::optional(product(inverse_of(*reference), *pose)) : std::nullopt;
    }
    log_.add(pose);
    refuse_long_log(log_, source);
    if (pose) log_.times.push_back(time_);
    if (pose) log_.numbers.push_back(static_cast<double>(*frame_));
    for (Transform& transform : transforms_) transform = {transform.field};
    time_ = NAN;
  }

  std::vector<Transform> transforms_;
  std::optional<std::int64_t> frame_;
  double time_ = NAN;
  RawPoses log_;
};

}  // namespace

bool is_plus_recording(const Source& start) {
  const std::string_view first = Scanner(start).any_word();
  return starts_with(first, "NRRD0") || starts_with(first, "ObjectType") ||
         contains(std::string_view(start.bytes).substr(0, 4096), kFrameKey);
}

RawPoses parse_plus(Input& input, const PoseReadOptions& options) {
  Source piece = input.take_lines();
  const bool is_nrrd = starts_with(piece.bytes, "NRRD");
  PlusFrames frames(choose_transforms(piece, is_nrrd, options));
  const auto take = [&](std::string_view key, std::string_view value, std::size_t line) {
    frames.take(piece, key, value, line);
  };
  while (for_each_field(piece, is_nrrd, take)) {
    if (input.at_end()) {
      if (!is_nrrd) piece.warn("its header has no ElementDataFile; the file may be cut short");
      break;
    }
    piece = input.take_lines();
  }
  return frames.finish(piece);
}

}  // namespace posefit::detail::io
