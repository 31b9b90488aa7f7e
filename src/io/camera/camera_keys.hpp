// Sorts a document's keys by their meaning and by the camera that they belong to.
#pragma once

#include <map>

#include "io/text/document.hpp"

namespace posefit::detail::io {

struct CameraKeys {
  std::string name;  ///< Empty for the keys at the top.
  std::map<std::string, const Node*> by_meaning = {};
  std::vector<const Node*> unknown = {};

  const Node* find(const std::string& meaning) const {
    const auto found = by_meaning.find(meaning);
    return found == by_meaning.end() ? nullptr : found->second;
  }
  bool has_matrix() const {
    return by_meaning.count("matrix") + by_meaning.count("intrinsics") + by_meaning.count("fx") > 0;
  }
};

/// One for each camera. Each also has those keys at the top that all share, such as a size.
std::vector<CameraKeys> sort_camera_keys(const Source& source, const Node& root);

}  // namespace posefit::detail::io
