#include "io/text/document.hpp"

#include <yaml-cpp/binary.h>
#include <yaml-cpp/yaml.h>

#include "io/text/binary.hpp"
#include "io/text/scanner.hpp"
#include "io/text/xml.hpp"

namespace posefit::detail::io {
namespace {

std::size_t line_of(const YAML::Mark& mark) {
  return mark.line < 0 ? 0 : static_cast<std::size_t>(mark.line) + 1;
}

/// Returns the node that is no number, if there is one.
const Node* gather_numbers(const Node& node, std::vector<double>& numbers) {
  if (node.kind == Node::Kind::map) {
    const Node* data = node.find("data");
    return data != nullptr ? gather_numbers(*data, numbers) : &node;
  }
  if (node.kind == Node::Kind::scalar) {
    const std::optional<double> number = parse_number(node.text);
    if (!number) return &node;
    numbers.push_back(*number);
  }
  for (const Node& child : node.children) {
    if (const Node* other = gather_numbers(child, numbers)) return other;
  }
  return nullptr;
}

class TreeBuilder {
 public:
  explicit TreeBuilder(const Source& source)
      : source_(source), budget_(kGrowth * source.bytes.size() + 1000) {}

  Node from_yaml(const YAML::Node& from, const std::string& key, std::size_t depth) {
    Node node{key, line_of(from.Mark())};
    if (from.IsScalar()) node.text = from.Scalar();
    spend(key.size() + node.text.size(), depth);
    if (from.IsMap() || from.IsSequence())
      node.kind = from.IsMap() ? Node::Kind::map : Node::Kind::list;
    for (const auto& item : from) {
      node.children.push_back(from.IsMap() ? from_yaml(item.second, item.first.Scalar(), depth + 1)
                                           : from_yaml(item, "", depth + 1));
    }
    return contains(from.Tag(), "multiarray") ? from_numpy(node) : node;
  }

  Node from_xml(const pugi::xml_node& from, std::size_t depth) {
    const std::string name = from.name();
    Node node{name == "_" ? "" : name};
    spend(name.size(), depth);
    for (const pugi::xml_node& child : from.children()) {
      if (child.type() != pugi::node_element) continue;
      node.children.push_back(from_xml(child, depth + 1));
      node.kind = node.children.back().key.empty() ? Node::Kind::list : Node::Kind::map;
    }
    const Source text{source_.path, from.child_value()};
    Scanner scanner(text);
    const std::string_view first = scanner.any_word();
    if (!node.children.empty() || first.empty()) return node;
    node.text = first[0] == '"' ? bare_word(text.bytes) : std::string(first);
    for (std::string_view word; first[0] != '"' && !(word = scanner.any_word()).empty();) {
      if (node.children.empty()) node.children.push_back({"", 0, Node::Kind::scalar, node.text});
      node.children.push_back({"", 0, Node::Kind::scalar, std::string(word)});
      node.kind = Node::Kind::list;
    }
    return node;
  }

 private:
  static constexpr std::size_t kGrowth = 2;  // Only aliases make a tree larger than its text.

  void spend(std::size_t bytes, std::size_t depth) {
    if (depth > limits::kNesting) source_.fail(0, "it is nested deeper than the limit of 64");
    if (bytes >= budget_) source_.fail(0, "its aliases repeat more than the limit");
    budget_ -= bytes + 1;
  }

  const Node& item(const Node* list, std::size_t index) const {
    if (list == nullptr || index >= list->children.size())
      source_.fail(0, "it has a NumPy array that cannot be read; save it with .tolist()");
    return list->children[index];
  }

  /// An array's state is its version, shape, type, order and bytes; a scalar has its type and
  /// bytes.
  Node from_numpy(const Node& pickled) const {
    const bool is_array = pickled.kind == Node::Kind::map;
    const Node* state = is_array ? pickled.find("state") : &pickled;
    const Node& type = item(state, is_array ? 2 : 0);
    const std::string& code = item(type.find("args"), 0).text;
    if (code != "f8" && code != "f4")
      source_.fail(pickled.line, "its array is of the type " + shown(code) + ", not of floats");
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

  const Source& source_;
  std::size_t budget_;
};

}  // namespace

const Node* Node::find(std::string_view name) const {
  for (const Node& child : children) {
    if (lower_case(child.key) == name) return &child;
  }
  return nullptr;
}

std::optional<std::vector<double>> Node::numbers() const {
  std::vector<double> found;
  if (gather_numbers(*this, found) != nullptr) return std::nullopt;
  return found;
}

std::vector<double> Node::require_numbers(const Source& source) const {
  std::vector<double> found;
  const Node* other = gather_numbers(*this, found);
  if (other == nullptr) return found;
  for (const Node& child : other->children) {
    if (!is_among(child.key, " rows cols dt ")) source.skip_unknown(child.key);
  }
  source.fail(other->line, "expected a number in " + shown(key) + ", but found " +
                               (other->kind == Kind::map ? "keys" : shown(other->text)));
}

bool is_document(const Source& source) {
  const std::string_view first = Scanner(source).any_word();
  if (starts_with(first, "%YAML") || starts_with(first, "<") || starts_with(first, "{") ||
      is_among(extension_of(source.path), " yml yaml "))
    return true;
  // A table may have keys in its title, but it has a row that is only numbers.
  Scanner scanner(source);
  bool has_key = false;
  bool is_in_list = false;
  for (int i = 0; i < 100 && !scanner.at_end(); ++i) {
    const std::string_view word = scanner.any_word();
    const std::string_view rest = scanner.take_line();
    if (!is_in_list && word.find_first_of("0123456789") < 2 && !ends_with(word, ":") &&
        !contains(word, "["))
      return false;
    has_key = has_key || ends_with(word, ":");
    is_in_list = (is_in_list || contains(word, "[") || contains(rest, "[")) &&
                 !contains(word, "]") && !contains(rest, "]");
  }
  return has_key;
}

Node parse_document(const Source& source) {
  if (starts_with(Scanner(source).any_word(), "<"))
    return TreeBuilder(source).from_xml(parse_xml(source).document_element(), 0);
  if (source.bytes.size() > limits::kDocumentBytes)
    source.fail(0, "it is larger than the limit of 32 MB for YAML");
  refuse_deep_nesting(source);
  // OpenCV's first line is no valid YAML.
  std::string text = starts_with(source.bytes, "%YAML:") ? "#" + source.bytes : source.bytes;
  if (!contains(text, "\n")) std::replace(text.begin(), text.end(), '\r', '\n');
  // yaml-cpp cannot parse this tag on a block within a list.
  replace_all(text, " !!binary", "");
  try {
    return TreeBuilder(source).from_yaml(YAML::Load(text), "", 0);
  } catch (const YAML::Exception& error) {
    source.fail(line_of(error.mark), "it is no valid YAML: " + error.msg);
  }
}

}  // namespace posefit::detail::io
