#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace posefit {

/// A JSON value, kept as its text. Numbers read back exactly; one that is not finite is null.
class Json {
 public:
  [[nodiscard]] static Json object() { return from_text("{}"); }
  [[nodiscard]] static Json array() { return from_text("[]"); }

  Json() = default;
  Json(const std::string& text);
  Json(const char* text) : Json(std::string(text)) {}
  Json(bool flag) : text_(flag ? "true" : "false") {}
  Json(double number);
  template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
  Json(Integer number) : text_(std::to_string(number)) {}

  /// An Eigen vector is an array; a matrix or a pose is an array of rows.
  template <class Dense, class Matrix = std::decay_t<decltype(std::declval<Dense>().matrix())>>
  Json(const Dense& dense) : text_("[]") {
    const auto& matrix = dense.matrix();
    for (int i = 0; i < matrix.rows(); ++i) {
      Json row = array();
      for (int j = 0; j < matrix.cols(); ++j) row.push(matrix(i, j));
      push(Matrix::ColsAtCompileTime == 1 ? Json(matrix(i, 0)) : row);
    }
  }

  template <class Item>
  Json(const std::vector<Item>& items) : text_("[]") {
    for (const Item& item : items) push(item);
  }

  template <class Item>
  Json(const std::optional<Item>& item) : Json(item ? Json(*item) : Json()) {}

  /// Adds a key that the object does not have yet.
  Json& set(const std::string& key, const Json& value);
  /// Adds an item to the array.
  Json& push(const Json& value);

  const std::string& text() const { return text_; }

 private:
  static Json from_text(const char* text);
  Json& append(char end, const std::string& member);

  std::string text_ = "null";
};

}  // namespace posefit
