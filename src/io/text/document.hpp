// Keys and values, from YAML, JSON or OpenCV's XML alike.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/text/source.hpp"

namespace posefit::detail::io {

struct Node {
  enum class Kind { scalar, list, map };

  std::string key;  ///< Empty in a list.
  std::size_t line = 0;
  Kind kind = Kind::scalar;
  std::string text = {};
  std::vector<Node> children = {};

  /// The child with this key, in any case.
  const Node* find(std::string_view name) const;

  /// A matrix is a list, a list of rows, or a map with `data`. A scalar is one number.
  std::optional<std::vector<double>> numbers() const;
  /// The same, or a failure that names what is no number.
  std::vector<double> require_numbers(const Source& source) const;
};

/// Whether decoded text is XML, or has the keys of YAML or JSON.
bool is_document(const Source& source);

/// It is offered each child of the root, and each of their children with its `parent`, as soon as
/// that is whole. What it takes is left out of the tree, so a long log needs little memory.
using NodeTaker = std::function<bool(const Node& node, const Node* parent)>;

/// Of several YAML documents, the first. An array that Python pickled into YAML becomes a list.
Node parse_document(const Source& source, const NodeTaker& take = {});

Node from_numpy(const Source& source, const Node& pickled);

}  // namespace posefit::detail::io
