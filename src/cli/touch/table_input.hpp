// The points and the words that `probe` gets on standard input.
#pragma once

#include <istream>
#include <set>
#include <sstream>

#include "cli/system/system.hpp"
#include "cli/touch/live_probing.hpp"
#include "posefit/io/line_reader.hpp"

namespace posefit::cli {

/// Of a list that is empty, or has one for each point.
template <class Item>
std::optional<Item> item_of(const std::vector<Item>& items, std::size_t row) {
  return items.empty() ? std::nullopt : std::optional(items[row]);
}

/// Standard input, as a stream that Ctrl-C ends, and that can tell whether more is at hand.
class StandardInput : public std::streambuf {
 public:
  bool has_more_at_hand() const {
    const auto is_text = [](char c) { return c != '\n' && c != '\0'; };
    return std::any_of(gptr(), egptr(), is_text) || is_input_waiting();
  }

 private:
  int_type underflow() override {
    const std::size_t count = is_interrupted() ? 0 : read_input(bytes_.data(), kBytes);
    if (count == 0) return traits_type::eof();
    setg(bytes_.data(), bytes_.data(), bytes_.data() + count);
    return traits_type::to_int_type(bytes_[0]);
  }

  static constexpr unsigned kBytes = 4096;
  std::array<char, kBytes> bytes_{};
};

class TableInput {
 public:
  TableInput(const ProbeArguments& options, const ReadOptions& reading, LiveProbing& probing)
      : options_(options),
        probing_(probing),
        reader_({"x y z nx ny nz dx dy dz", "x y z dx dy dz", "x y z nx ny nz", "x y z"}, reading) {
  }

  /// The lines that are at hand are read together, so a file means what it does to `locate`.
  void run() {
    constexpr std::size_t kMostTogether = 1000;
    StandardInput input;
    std::istream stream(&input);
    std::vector<std::string> lines;
    for (std::string line; LineReader::next_line(stream, line) && !is_interrupted();) {
      const bool is_command = is_word("undo", line) || is_word("check", line);
      if (!is_command) lines.push_back(line);
      if (!is_command && input.has_more_at_hand() && lines.size() < kMostTogether) continue;
      take_together(std::exchange(lines, {}));
      if (is_command) take(line);
      if (has_output_failed() && !input.has_more_at_hand()) break;
    }
    take_together(lines);
    if (line_number_ > 0 && !has_read_rows_)
      print_warning("no line had three numbers, so none was taken for a point");
  }

  /// A bad line gets a warning, and changes nothing.
  void take(const std::string& line) {
    ++line_number_;
    leaving_out("line " + std::to_string(line_number_), [&] {
      if (is_word("undo", line)) return probing_.undo();
      if (is_word("check", line)) return probing_.expect_check();
      add_rows(reader_.parse(line));
    });
  }

 private:
  static bool is_word(const std::string& word, const std::string& line) {
    std::istringstream words(lower_case(line));
    std::string found;
    return words >> found && found == word && !(words >> found);
  }

  template <class Work>
  static void leaving_out(const std::string& what, const Work& work) {
    try {
      work();
    } catch (const FileError& error) {
      print_warning(what + " is left out: " + error.cause());
    } catch (const std::invalid_argument& error) {
      print_warning(what + " is left out: " + error.what());
    }
  }

  /// Failing that, one by one, which finds the lines to blame.
  void take_together(const std::vector<std::string>& lines) {
    std::string text;
    for (const std::string& line : lines) text += line + '\n';
    std::optional<Table> rows;
    try {
      if (lines.size() > 1) rows = reader_.parse(text);
    } catch (const FileError&) {
      rows.reset();
    }
    for (std::size_t i = 0; !rows && i < lines.size() && !is_interrupted(); ++i) take(lines[i]);
    if (!rows) return;
    line_number_ += lines.size();
    leaving_out("the table", [&] { add_rows(std::move(*rows)); });
  }

  void add_rows(Table rows) {
    const auto is_told = [&](const std::string& warning) { return !told_.insert(warning).second; };
    rows.warnings.erase(std::remove_if(rows.warnings.begin(), rows.warnings.end(), is_told),
                        rows.warnings.end());
    warn_of_reading("standard input", rows);
    if (rows.size() == 0) return;
    has_read_rows_ = true;
    if (!options_.source_scale)
      require_unit("-", rows.unit, probing_.session().unit, "; convert it with --source-scale");
    if (!rows.stored_space) options_.spaces().note_unmarked("standard input");
    options_.warn_of_space();
    for (std::size_t i = 0; i < rows.size() && !is_interrupted(); ++i) {
      leaving_out("a point", [&] {
        probing_.add(touch_in(rows, i), item_of(rows.labels, i).value_or(""), rows);
      });
    }
  }

  Touch touch_in(const Table& rows, std::size_t i) const {
    const double scale = options_.source_scale.value_or(1);
    const auto vector_at = [&](const std::string& name) {
      return rows.has(name) ? std::optional(Eigen::Vector3d(rows.row(i) + rows.column(name)))
                            : std::nullopt;
    };
    const auto length_in = [&](const std::vector<double>& lengths) {
      return lengths.empty() ? std::nullopt : std::optional(scale * lengths[i]);
    };
    return {scale * Eigen::Vector3d(rows.row(i)),
            vector_at("nx"),
            vector_at("dx"),
            length_in(rows.quality.noise),
            {},
            length_in(rows.quality.standoffs),
            item_of(rows.quality.groups, i)};
  }

  const ProbeArguments& options_;
  LiveProbing& probing_;
  LineReader reader_;
  std::size_t line_number_ = 0;
  bool has_read_rows_ = false;
  std::set<std::string> told_;
};

}  // namespace posefit::cli
