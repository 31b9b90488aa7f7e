#include "posefit/io/json.hpp"

#include <nlohmann/json.hpp>

#include "posefit/io/text.hpp"

namespace posefit {

// A file's name need not be valid UTF-8, which JSON must be.
Json::Json(const std::string& text)
    : text_(nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace)) {}

Json::Json(double number) : text_(std::isfinite(number) ? exact_text(number) : "null") {}

Json& Json::set(const std::string& key, const Json& value) {
  return append('}', Json(key).text_ + ":" + value.text_);
}

Json& Json::push(const Json& value) { return append(']', value.text_); }

Json Json::from_text(const char* text) {
  Json json;
  json.text_ = text;
  return json;
}

Json& Json::append(char end, const std::string& member) {
  if (text_.back() != end) throw std::invalid_argument("set needs an object, and push an array");
  text_.insert(text_.size() - 1, text_.size() > 2 ? "," + member : member);
  return *this;
}

}  // namespace posefit
