#include <map>

#include "io/text/scanner.hpp"
#include "posefit/io/detail/compiled.hpp"
#include "posefit/io/text.hpp"

namespace posefit::detail::io {
namespace {

RecordOfRow records_by_row(const CountedRecords& file) {
  RecordOfRow records(file.count + file.records.dropped.size());
  for (std::size_t i = 0; i < file.count; ++i) records.at(file.records.file_row(i)) = i;
  return records;
}

/// Empty unless each record has a label of its own.
std::map<std::string, std::size_t> label_index(const CountedRecords& file, bool minds_case) {
  std::map<std::string, std::size_t> index;
  const std::vector<std::string>& labels = file.records.labels;
  for (std::size_t i = 0; i < labels.size(); ++i)
    index[minds_case ? labels[i] : lower_case(labels[i])] = i;
  if (index.size() != file.count) index.clear();
  return index;
}

/// For each of the source's rows, the target's record with its label. Empty if a label repeats.
RecordOfRow records_by_label(const CountedRecords& target, const CountedRecords& source) {
  for (const bool minds_case : {false, true}) {
    const auto targets = label_index(target, minds_case);
    const auto sources = label_index(source, minds_case);
    if (targets.empty() || sources.empty()) continue;
    RecordOfRow records(source.count + source.records.dropped.size());
    for (const auto& [label, record] : sources) {
      if (const auto found = targets.find(label); found != targets.end())
        records.at(source.records.file_row(record)) = found->second;
    }
    return records;
  }
  return {};
}

}  // namespace

PairedRows pair_rows(const CountedRecords& target, const CountedRecords& source,
                     const std::string& target_name) {
  PairedRows rows{records_by_row(target), records_by_row(source), ""};
  const RecordOfRow by_label = records_by_label(target, source);
  std::size_t matched = 0;
  bool is_moved = false;
  for (std::size_t row = 0; row < by_label.size(); ++row) {
    if (!by_label[row]) continue;
    ++matched;
    is_moved = is_moved || row >= rows.target.size() || by_label[row] != rows.target[row];
  }
  // A row that was dropped may have had any label.
  const bool is_covered = matched + target.records.dropped.size() >= source.count ||
                          matched + source.records.dropped.size() >= target.count;
  if (matched > 0 && is_covered) {
    if (by_label.size() != rows.target.size()) {
      rows.warning = "the files differ in their points; pairing the " + std::to_string(matched) +
                     " with the same labels";
    } else if (is_moved) {
      rows.warning = "the files list their labels in different orders; pairing by label";
    }
    rows.target = by_label;
  } else if (is_moved) {
    rows.warning = "some labels are in both files, on different rows, but not all; pairing by row";
  }
  if (rows.target.size() == rows.source.size()) return rows;
  throw std::invalid_argument("it has " + counted(rows.source.size(), "point") + ", but " +
                              target_name + " has " + std::to_string(rows.target.size()) +
                              "; they must pair up");
}

}  // namespace posefit::detail::io
