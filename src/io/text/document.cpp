#include "io/text/document.hpp"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/node/node.h>
#include <yaml-cpp/parser.h>

#include <istream>
#include <map>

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

std::size_t count_nodes(const Node& node) {
  std::size_t count = 1;
  for (const Node& child : node.children) count += count_nodes(child);
  return count;
}

/// Builds a tree from its leaves up, within the limits.
class TreeBuilder {
 public:
  TreeBuilder(const Source& source, const NodeTaker& take) : source_(source), take_(take) {}

  const Source& source() const { return source_; }
  std::size_t depth() const { return open_.size(); }
  Node& innermost() { return open_.back(); }
  Node& root() { return root_; }
  bool is_in_map() const { return depth() > 1 && open_[depth() - 2].kind == Node::Kind::map; }

  void open(Node node) {
    if (depth() > limits::kNesting) source_.fail(0, "it is nested deeper than the limit of 64");
    open_.push_back(std::move(node));
    hold(1);
  }

  /// Counts nodes that were added to the innermost one, or are kept elsewhere.
  void hold(std::size_t count) {
    held_ += count;
    if (held_ > limits::kDocumentNodes)
      source_.fail(0, "it has more values than the limit of 2 million");
  }

  /// Ends the innermost node, and leaves it out of the tree.
  Node drop() {
    Node node = std::move(open_.back());
    open_.pop_back();
    --held_;
    return node;
  }

  void close() {
    Node node = std::move(open_.back());
    open_.pop_back();
    if (open_.empty()) {
      root_ = std::move(node);
    } else if (take_ && depth() <= 2 && take_(node, depth() == 2 ? &open_.back() : nullptr)) {
      held_ -= std::min(held_, count_nodes(node));
    } else {
      open_.back().children.push_back(std::move(node));
    }
  }

 private:
  const Source& source_;
  const NodeTaker& take_;
  std::vector<Node> open_;
  Node root_;
  std::size_t held_ = 0;
};

void add_xml(const pugi::xml_node& from, TreeBuilder& tree) {
  const auto key_of = [](const pugi::xml_node& element) {
    return std::string_view(element.name()) == "_" ? std::string() : element.name();
  };
  tree.open({key_of(from)});
  for (const pugi::xml_node& child : from.children()) {
    if (child.type() != pugi::node_element) continue;
    tree.innermost().kind = key_of(child).empty() ? Node::Kind::list : Node::Kind::map;
    add_xml(child, tree);
  }
  Node& node = tree.innermost();
  const Source text{"", node.kind == Node::Kind::scalar ? from.child_value() : "", 1, nullptr};
  Scanner scanner(text);
  const std::string_view first = scanner.any_word();
  const bool is_quoted = starts_with(first, "\"");
  node.text = is_quoted ? bare_word(text.bytes) : std::string(first);
  for (std::string_view word; !is_quoted && !(word = scanner.any_word()).empty();) {
    if (node.children.empty()) node.children.push_back({"", 0, Node::Kind::scalar, node.text});
    node.children.push_back({"", 0, Node::Kind::scalar, std::string(word)});
    node.kind = Node::Kind::list;
    tree.hold(1);
  }
  tree.close();
}

/// yaml-cpp's own tree would take 75 times the size of the text.
class YamlEvents : public YAML::EventHandler {
 public:
  explicit YamlEvents(TreeBuilder& tree)
      : tree_(tree), budget_(tree.source().bytes.size() + 1000) {}

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    OnScalar(mark, "", anchor, "");
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& text) override {
    open({"", line_of(mark), Node::Kind::scalar, text}, "", anchor);
    close();
  }
  void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t anchor) override {
    // An anchor that is not here yet is of a node around this one.
    if (anchored_.count(anchor) == 0) tree_.source().fail(0, "its aliases nest beyond the limit");
    spend(anchored_[anchor], tree_.depth());
    open(anchored_[anchor], "", YAML::NullAnchor);
    close();
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open({"", line_of(mark), Node::Kind::list}, tag, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open({"", line_of(mark), Node::Kind::map}, tag, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Level {
    YAML::anchor_t anchor;
    bool is_pickled;
    std::optional<std::string> next_key = {};  ///< Of a map, between a key and its value.
  };

  void open(Node node, const std::string& tag, YAML::anchor_t anchor) {
    node.key = levels_.empty() ? "" : levels_.back().next_key.value_or("");
    tree_.open(std::move(node));
    levels_.push_back({anchor, contains(tag, "multiarray")});
  }

  void close() {
    const Level level = std::move(levels_.back());
    levels_.pop_back();
    Node& node = tree_.innermost();
    if (level.is_pickled) node = from_numpy(tree_.source(), node);
    if (level.anchor != YAML::NullAnchor) {
      tree_.hold(count_nodes(node));
      anchored_[level.anchor] = node;
    }
    if (!tree_.is_in_map() || std::exchange(levels_.back().next_key, std::nullopt))
      return tree_.close();
    levels_.back().next_key = tree_.drop().text;
  }

  /// Only aliases make a tree larger than its text.
  void spend(const Node& node, std::size_t depth) {
    const std::size_t bytes = node.key.size() + node.text.size() + 1;
    if (bytes > budget_ || depth > limits::kNesting)
      tree_.source().fail(0, "its aliases repeat more than the limit");
    budget_ -= bytes;
    tree_.hold(1);
    for (const Node& child : node.children) spend(child, depth + 1);
  }

  TreeBuilder& tree_;
  std::size_t budget_;
  std::vector<Level> levels_;
  std::map<YAML::anchor_t, Node> anchored_;
};

/// Text that yaml-cpp can parse, as a stream that makes no further copy.
class YamlText : public std::streambuf {
 public:
  explicit YamlText(const std::string& bytes) : text_(bytes) {
    if (starts_with(text_, "%YAML:")) text_[0] = '#';  // OpenCV's first line is no valid YAML.
    if (!contains(text_, "\n")) std::replace(text_.begin(), text_.end(), '\r', '\n');
    replace_all(text_, " !!binary", "");  // It fails at this tag on a block within a list.
    setg(text_.data(), text_.data(), text_.data() + text_.size());
  }

 private:
  std::string text_;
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

Node parse_document(const Source& source, const NodeTaker& take) {
  if (source.bytes.size() > limits::kOpenCvBytes)
    source.fail(0, "it is larger than the limit of 100 MB; save the poses as a table");
  TreeBuilder tree(source, take);
  if (starts_with(Scanner(source).any_word(), "<")) {
    add_xml(parse_xml(source, limits::kOpenCvBytes).document_element(), tree);
    return std::move(tree.root());
  }
  refuse_deep_nesting(source);
  YamlText text(source.bytes);
  std::istream stream(&text);
  YamlEvents events(tree);
  try {
    YAML::Parser(stream).HandleNextDocument(events);
  } catch (const YAML::Exception& error) {
    source.fail(line_of(error.mark), "it is no valid YAML: " + error.msg);
  }
  return std::move(tree.root());
}

}  // namespace posefit::detail::io
