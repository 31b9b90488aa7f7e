// Pairs the records of two files: by label, by number, by time, and only then by row.
#include <algorithm>
#include <cmath>
#include <map>

#include "io/text/scanner.hpp"
#include "posefit/io/detail/compiled.hpp"

namespace posefit::detail::io {
namespace {

/// For each of the source's records, the target's.
using Partners = std::vector<std::optional<std::size_t>>;
using Keys = std::vector<std::string>;

constexpr std::size_t kLeastTrajectory = 20;  // Fewer points with times may be separate touches.

/// A key that repeats has no record.
std::map<std::string, std::optional<std::size_t>> index_of(const Keys& keys) {
  std::map<std::string, std::optional<std::size_t>> index;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (const auto [entry, is_new] = index.emplace(keys[i], i); !is_new) entry->second.reset();
  }
  index.erase("");
  return index;
}

Partners partners_by_key(const Keys& target, const Keys& source) {
  Partners partners(source.size());
  const auto targets = index_of(target);
  for (const auto& [key, record] : index_of(source)) {
    if (const auto found = targets.find(key); record && found != targets.end())
      partners[*record] = found->second;
  }
  return partners;
}

std::size_t count_of(const Partners& partners) {
  return partners.size() -
         static_cast<std::size_t>(std::count(partners.begin(), partners.end(), std::nullopt));
}

Keys in_lower_case(Keys keys) {
  for (std::string& key : keys) key = lower_case(key);
  return keys;
}

/// Case counts only where it alone tells two labels apart.
Partners partners_by_label(const Records& target, const Records& source) {
  const Partners exact = partners_by_key(target.labels, source.labels);
  const Partners folded =
      partners_by_key(in_lower_case(target.labels), in_lower_case(source.labels));
  return count_of(exact) > count_of(folded) ? exact : folded;
}

/// Empty unless most numbers are in both: two counters that have nothing in common may still meet.
Partners partners_by_number(const Records& target, const Records& source) {
  const auto keys_of = [](const std::vector<double>& numbers) {
    Keys keys;
    for (const double number : numbers)
      keys.push_back(std::isnan(number) ? "" : exact_text(number));
    return keys;
  };
  if (target.numbers.empty() || source.numbers.empty()) return {};
  Partners partners = partners_by_key(keys_of(target.numbers), keys_of(source.numbers));
  if (2 * count_of(partners) <= std::min(target.numbers.size(), source.numbers.size())) return {};
  return partners;
}

/// Whether both have times of their own, which then say more than their frames do.
bool have_clocks(const Records& a, const Records& b) {
  return !a.times.empty() && !b.times.empty() && (a.times != a.numbers || b.times != b.numbers);
}

/// A file's records in the order of their times.
class Timeline {
 public:
  explicit Timeline(const std::vector<double>& times) : times_(times) {
    for (std::size_t i = 0; i < times.size(); ++i) {
      if (std::isfinite(times[i])) order_.push_back(i);
    }
    std::stable_sort(order_.begin(), order_.end(),
                     [&](std::size_t a, std::size_t b) { return times[a] < times[b]; });
    std::vector<double> steps;
    for (std::size_t i = 1; i < order_.size(); ++i)
      steps.push_back(times[order_[i]] - times[order_[i - 1]]);
    std::sort(steps.begin(), steps.end());
    if (!steps.empty()) step_ = steps[steps.size() / 2];
  }

  double step() const { return step_; }

  /// The nearest record comes first. With `interpolates`, it need not have the same time.
  std::optional<Blend> at(double time, bool interpolates) const {
    if (order_.empty() || !std::isfinite(time)) return std::nullopt;
    const auto after = std::partition_point(order_.begin(), order_.end() - 1,
                                            [&](std::size_t i) { return times_[i] < time; });
    Blend blend{*after, after == order_.begin() ? *after : after[-1], 0};
    if (std::abs(times_[blend.other] - time) < std::abs(times_[blend.record] - time))
      std::swap(blend.record, blend.other);
    const double miss = time - times_[blend.record];
    const double gap = times_[blend.other] - times_[blend.record];
    if (interpolates && miss * gap > 0 && std::abs(gap) <= kLongestGap * step_) {
      blend.share = miss / gap;
    } else if (std::abs(miss) > std::min(kSameTime, step_ / 2)) {
      return std::nullopt;
    }
    return blend;
  }

 private:
  static constexpr double kSameTime = 0.0101;  // In seconds: evo's default, and some rounding.
  static constexpr double kLongestGap = 3;     // In steps. Beyond, the tracker had lost it.

  const std::vector<double>& times_;
  std::vector<std::size_t> order_;
  double step_ = 0;
};

class RowPairer {
 public:
  RowPairer(const CountedRecords& target, const CountedRecords& source)
      : target_(target.records),
        source_(source.records),
        by_row_{records_by_row(target), records_by_row(source), ""} {}

  const PairedRows& by_row() const { return by_row_; }
  bool are_as_long() const { return by_row_.target.size() == by_row_.source.size(); }

  std::optional<PairedRows> by_label() const {
    Partners partners = partners_by_label(target_, source_);
    const std::size_t matched = count_of(partners);
    if (matched == 0) return std::nullopt;
    if (agrees_with_rows(partners)) return by_row_;
    // Two names for one point, such as NAS and Nasion, still pair up where they share a row.
    const auto targets = index_of(in_lower_case(target_.labels));
    const auto sources = index_of(in_lower_case(source_.labels));
    for (std::size_t i = 0; i < partners.size() && are_as_long(); ++i) {
      const std::optional<Blend>& beside = by_row_.target[source_.file_row(i)];
      if (partners[i] || !beside) continue;
      const std::string own = lower_case(source_.labels[i]);
      const std::string other = lower_case(target_.labels[beside->record]);
      if (own == other || targets.count(own) + sources.count(other) == 0)
        partners[i] = beside->record;
    }
    PairedRows rows = with(partners, "label", matched);
    if (const std::size_t others = count_of(partners) - matched; others > 0)
      rows.warning += ", and " + std::to_string(others) + " more by row";
    return rows;
  }

  std::optional<PairedRows> by_number() const {
    const Partners partners = partners_by_number(target_, source_);
    if (partners.empty() || have_clocks(target_, source_)) return std::nullopt;
    if (agrees_with_rows(partners)) return by_row_;
    const auto is_shifted = [&](double a, double b) {
      return a - b == target_.numbers[0] - source_.numbers[0];
    };
    if (!std::equal(target_.numbers.begin(), target_.numbers.end(), source_.numbers.begin(),
                    source_.numbers.end(), is_shifted))
      return with(partners, "number", count_of(partners));
    return PairedRows{by_row_.target, by_row_.source,
                      "the files count their points from different numbers; pairing by row"};
  }

  /// The denser trajectory is interpolated at the times of the other.
  std::optional<PairedRows> by_time() const {
    if (target_.times.empty() || source_.times.empty()) return std::nullopt;
    const Timeline targets(target_.times);
    const Timeline sources(source_.times);
    const bool is_target_denser = targets.step() <= sources.step();
    const Timeline& dense = is_target_denser ? targets : sources;
    const std::vector<double>& times = (is_target_denser ? source_ : target_).times;
    // Files of one length pair by row unless their times coincide.
    const bool interpolates =
        !are_as_long() && (is_target_denser ? target_ : source_).times.size() >= kLeastTrajectory;
    PairedRows rows{RecordOfRow(by_row_.source.size()), by_row_.source, ""};
    Partners partners(source_.times.size());
    for (std::size_t i = 0; i < times.size(); ++i) {
      const std::optional<Blend> found = dense.at(times[i], interpolates);
      if (!found) continue;
      const Blend own = is_target_denser ? Blend{i, i, 0} : *found;
      const Blend other = is_target_denser ? *found : Blend{i, i, 0};
      rows.source[source_.file_row(own.record)] = own;
      rows.target[source_.file_row(own.record)] = other;
      partners[own.record] = other.record;
    }
    const std::size_t matched = count_of(partners);
    if (matched == 0 || (are_as_long() && 2 * matched <= times.size())) return std::nullopt;
    if (agrees_with_rows(partners)) return by_row_;
    rows.warning = "pairing " + counted(matched, "point") + " by time";
    return rows;
  }

 private:
  static RecordOfRow records_by_row(const CountedRecords& file) {
    RecordOfRow records(file.count + file.records.dropped.size());
    for (std::size_t i = 0; i < file.count; ++i) records.at(file.records.file_row(i)) = {i, i, 0};
    return records;
  }

  bool agrees_with_rows(const Partners& partners) const {
    for (std::size_t i = 0; i < partners.size(); ++i) {
      if (partners[i] && target_.file_row(*partners[i]) != source_.file_row(i)) return false;
    }
    return are_as_long();
  }

  PairedRows with(const Partners& partners, const std::string& key, std::size_t matched) const {
    PairedRows rows{RecordOfRow(by_row_.source.size()), by_row_.source,
                    are_as_long() && matched == partners.size()
                        ? "the files list their " + key + "s in different orders; pairing by " + key
                        : "the files differ in their points; pairing the " +
                              std::to_string(matched) + " with the same " + key + "s"};
    for (std::size_t i = 0; i < partners.size(); ++i) {
      if (partners[i]) rows.target[source_.file_row(i)] = {*partners[i], *partners[i], 0};
    }
    return rows;
  }

  const Records& target_;
  const Records& source_;
  PairedRows by_row_;
};

}  // namespace

PairedRows pair_rows(const CountedRecords& target, const CountedRecords& source,
                     const std::string& target_name) {
  const RowPairer pairer(target, source);
  for (const auto way : {&RowPairer::by_label, &RowPairer::by_number, &RowPairer::by_time}) {
    if (std::optional<PairedRows> rows = (pairer.*way)()) return *rows;
  }
  PairedRows rows = pairer.by_row();
  if (have_clocks(target.records, source.records) && source.count >= kLeastTrajectory)
    rows.warning = "the files' times do not coincide; pairing by row";
  if (pairer.are_as_long()) return rows;
  throw std::invalid_argument(
      "it has " + counted(rows.source.size(), "point") + ", but " + target_name + " has " +
      std::to_string(rows.target.size()) + "; they must pair up" +
      (have_clocks(target.records, source.records) ? ", and their times do not overlap" : ""));
}

std::vector<double> shared_numbers(const Records& first, const Records& second, bool& are_names) {
  const Partners named = partners_by_label(first, second);
  are_names = 2 * count_of(named) > std::min(first.labels.size(), second.labels.size());
  if (!are_names)
    return have_clocks(first, second) || partners_by_number(first, second).empty()
               ? std::vector<double>()
               : second.numbers;
  std::vector<double> numbers;
  for (const std::optional<std::size_t>& partner : named)
    numbers.push_back(partner ? double(*partner) : -double(numbers.size() + 1));
  return numbers;
}

}  // namespace posefit::detail::io
