// NumPy's arrays as PyYAML pickles them. They are decoded, and nothing is run.
#include <yaml-cpp/binary.h>

#include "io/text/binary.hpp"
#include "io/text/document.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {

// An array's state is its version, shape, type, order and bytes; a scalar has its type and
// bytes.
Node from_numpy(const Source& source, const Node& pickled) {
  const auto item = [&](const Node* list, std::size_t index) -> const Node& {
    if (list == nullptr || index >= list->children.size())
      source.fail(0, "it has a NumPy array that cannot be read; save it with .tolist()");
    return list->children[index];
  };
  const bool is_array = pickled.kind == Node::Kind::map;
  const Node* state = is_array ? pickled.find("state") : &pickled;
  const Node& type = item(state, is_array ? 2 : 0);
  const std::string& code = item(type.find("args"), 0).text;
  if (code != "f8" && code != "f4")
    source.fail(pickled.line, "its array is of the type " + shown(code) + ", not of floats");
  const Scalar scalar = code == "f8" ? Scalar::f64 : Scalar::f32;
  const std::string& order = item(type.find("state"), 1).text;
  const std::string& encoded = item(state, is_array ? 4 : 1).text;
  // yaml-cpp's decoder reads outside its table at a byte that is not ASCII.
  if (std::any_of(encoded.begin(), encoded.end(), [](char c) { return (c & 0x80) != 0; }))
    item(nullptr, 0);
  const std::vector<unsigned char> decoded = YAML::DecodeBase64(encoded);
  const std::string bytes(decoded.begin(), decoded.end());
  const std::size_t count = bytes.size() / size_of(scalar);
  std::size_t rows = 1;  // Only Fortran's order needs them.
  if (is_array && item(state, 3).text != "false")
    rows = static_cast<std::size_t>(parse_integer(item(&item(state, 1), 0).text).value_or(0));
  if (rows == 0 || count % rows != 0) item(nullptr, 0);

  Node node{pickled.key, pickled.line, Node::Kind::list};
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t at = i % (count / rows) * rows + i / (count / rows);
    node.children.push_back(
        {"", node.line, Node::Kind::scalar,
         exact_text(load_scalar(&bytes[at * size_of(scalar)], scalar, order == ">"))});
  }
  return node;
}

}  // namespace posefit::detail::io
