// Brainsight's export: tables one after another, each under a line such as "# Sample Name<tab>…".
#include <algorithm>

#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

struct Section {
  std::string name;  ///< "Planned Landmark".
  Source table;
  std::size_t rows = 0;
};

/// A spreadsheet may have put its first cell in quotes.
bool is_section_heading(std::string_view line) {
  return (starts_with(line, "#") || starts_with(line, "\"#")) && contains(line, " Name") &&
         contains(line, "Loc. X");
}

/// Those that have rows. The first column of each is renamed, to serve as its labels.
std::vector<Section> sections_of(const Source& source) {
  std::vector<Section> sections;
  for (Scanner scanner(source); !scanner.at_end();) {
    const std::size_t number = scanner.line();
    const std::string_view line = scanner.take_line();
    if (is_section_heading(line)) {
      if (!sections.empty() && sections.back().rows == 0) sections.pop_back();
      const std::size_t start = line.find_first_not_of("\"# ");
      const std::string_view rest = line.substr(std::min(line.find_first_of("\t,;"), line.size()));
      sections.push_back({std::string(line.substr(start, line.find(" Name") - start)),
                          {source.path, "label" + std::string(rest) + "\n", number, source.notes}});
    } else if (!sections.empty()) {
      sections.back().table.bytes.append(line).push_back('\n');
      sections.back().rows += line.find_first_not_of(" \t,;") == std::string_view::npos ? 0 : 1;
    }
  }
  if (!sections.empty() && sections.back().rows == 0) sections.pop_back();
  return sections;
}

}  // namespace

bool is_brainsight(const Source& source) {
  constexpr int kMostNotes = 20;  // It writes six lines above the first heading.
  Scanner scanner(source);
  for (int i = 0; i < kMostNotes; ++i) {
    if (is_section_heading(scanner.take_line())) return true;
  }
  return false;
}

Parsed parse_brainsight(const Source& source, const ReadOptions& options,
                        const std::string& section) {
  std::vector<Section> sections = sections_of(source);
  if (sections.empty()) source.fail(0, "it is Brainsight's export, with no rows");
  std::vector<std::string> names(sections.size());
  std::transform(sections.begin(), sections.end(), names.begin(),
                 [](const Section& one) { return one.name; });
  const std::string wanted = bare_word(section);
  const auto is_other = [&](const Section& one) {
    return !starts_with(bare_word(one.name + "Name"), wanted);
  };
  sections.erase(std::remove_if(sections.begin(), sections.end(), is_other), sections.end());
  if (sections.size() != 1)
    source.fail(0, "it is Brainsight's export, with the sections " + shown(names) +
                       "; choose one by the start of its name, as in " + source.path + "#" +
                       bare_word(names[0]));
  return parse_point_table(sections[0].table, options);
}

}  // namespace posefit::detail::io
