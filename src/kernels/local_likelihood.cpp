#include "kernels/local_likelihood.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/local_likelihood.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {
namespace {

// A key has ten bits for each axis. Beyond that reach, the outermost plane carries on.
constexpr float kReach = 511;

struct Planes {
  VI plane;
  VI normal;
};

HWY_INLINE V nearest_cell(V coordinate) {
  return hn::Round(hn::Min(hn::Max(coordinate, all(-kReach)), all(kReach)));
}

/// Serves the lanes one by one, since two of them may want the same slot.
HWY_NOINLINE void fill_slots(LocalGrids& grids, std::size_t probe, const std::int32_t* keys,
                             const std::int32_t* slots, std::int32_t* planes,
                             std::int32_t* normals) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    LocalCell& cell =
        grids.slots[(probe << LocalGrids::kSlotBits) + static_cast<std::size_t>(slots[lane])];
    if (cell.key != keys[lane]) {
      const auto axis = [&](int shift) {
        return static_cast<float>(keys[lane] >> shift & 1023) - kReach;
      };
      const std::array<float, 3> offset{axis(0), axis(10), axis(20)};
      cell = grids.measure(grids.context, probe, offset.data());
      cell.key = keys[lane];
    }
    planes[lane] = cell.plane;
    normals[lane] = cell.normal;
  }
}

HWY_INLINE Planes look_up(LocalGrids& grids, std::size_t probe, const V3& cell) {
  // The mask keeps even a NaN within the table.
  const auto bits = [](V coordinate) HWY_ATTR {
    return hn::And(whole_of(coordinate + all(kReach)), hn::Set(kI, 1023));
  };
  const VI key = hn::Or(bits(cell.x),
                        hn::Or(hn::ShiftLeft<10>(bits(cell.y)), hn::ShiftLeft<20>(bits(cell.z))));
  // Strides of 1, 11 and 117 keep any block of about ten cells a side in distinct slots.
  const V mixed = hn::MulAdd(cell.z, all(117), hn::MulAdd(cell.y, all(11), cell.x));
  const VI slot = hn::And(whole_of(mixed), hn::Set(kI, (1 << LocalGrids::kSlotBits) - 1));
  const LocalCell* table = &grids.slots[probe << LocalGrids::kSlotBits];
  const auto field = [&](std::int32_t LocalCell::*member) HWY_ATTR {
#if HWY_TARGET <= HWY_AVX3
    return hn::GatherIndex(kI, &(table->*member), slot + slot + slot);
#else
    // Plain loads beat a narrow gather.
    HWY_ALIGN std::int32_t values[kLanes];
    hn::Store(slot, kI, values);
    for (std::int32_t& value : values) value = table[value].*member;
    return hn::Load(kI, values);
#endif
  };
  if (hn::AllTrue(kI, field(&LocalCell::key) == key))
    return {field(&LocalCell::plane),
            grids.normals.empty() ? hn::Zero(kI) : field(&LocalCell::normal)};
  HWY_ALIGN std::int32_t rows[4][kLanes];
  hn::Store(key, kI, rows[0]);
  hn::Store(slot, kI, rows[1]);
  fill_slots(grids, probe, rows[0], rows[1], rows[2], rows[3]);
  return {hn::Load(kI, rows[2]), hn::Load(kI, rows[3])};
}

/// How a turn moves a vector. Working with the change keeps tiny turns precise in floats.
HWY_INLINE V3 change_of(const float* xyz, const V3& turn, V gain) {
  const V3 once = cross(turn, {all(xyz[0]), all(xyz[1]), all(xyz[2])});
  const V3 twice = cross(turn, once);
  return {gain * hn::MulAdd(all(0.5F), twice.x, once.x),
          gain * hn::MulAdd(all(0.5F), twice.y, once.y),
          gain * hn::MulAdd(all(0.5F), twice.z, once.z)};
}

HWY_INLINE V normal_density(const LocalGrids& grids, const float* measured, const V3& change,
                            VI packed) {
  const V3 normal = direction_of(packed);
  const V3 turned{change.x + all(measured[0]), change.y + all(measured[1]),
                  change.z + all(measured[2])};
  const V cosine = hn::Abs(dot(turned, normal)) / hn::Sqrt(dot(normal, normal));
  const V falloff =
      all(grids.normal_width) / hn::NegMulAdd(all(2), cosine, all(grids.normal_width + 2));
  return falloff * falloff * falloff;
}

/// exp(−ratio² / 2) to four digits, and no less than 2⁻⁷².
HWY_INLINE V bell_of(V ratio) {
  const V power = hn::Max(all(-0.72134752F) * ratio * ratio, all(-72));
  const V whole = hn::Round(power);
  const V rest = power - whole;
  V value = hn::MulAdd(rest, all(0.0096181F), all(0.0558755F));
  value = hn::MulAdd(hn::MulAdd(hn::MulAdd(value, rest, all(0.2402265F)), rest, all(0.6931273F)),
                     rest, all(1));
  return hn::BitCast(kF, hn::BitCast(kI, value) + hn::ShiftLeft<23>(whole_of(whole)));
}

/// A product of positive numbers that cannot underflow: its exponent is kept apart.
struct Product {
  V mantissa;
  VI power;

  HWY_INLINE void times(V factor) {
    const VI bits = hn::BitCast(kI, mantissa * factor);
    const VI exponent = hn::ShiftRight<23>(bits) - hn::Set(kI, 127);
    power = power + exponent;
    mantissa = hn::BitCast(kF, bits - hn::ShiftLeft<23>(exponent));
  }

  HWY_INLINE V log() const {
    return hn::MulAdd(hn::ConvertTo(kF, power), all(0.69314718F), hn::Log(kF, mantissa));
  }
};

}  // namespace

/// Leaves each site's residual in `innovations`, and multiplies in the densities of the normals.
HWY_INLINE void measure_sites(LocalGrids& grids, const ChainStates& states,
                              const ChainStates& further, std::size_t first, Product& product) {
  const auto row = [&](std::size_t i) HWY_ATTR { return hn::Load(kF, &states[i][first]); };
  const V3 turn{row(0), row(1), row(2)};
  const V3 shift{row(3), row(4), row(5)};
  const V gain = all(1) / hn::MulAdd(all(0.25F), dot(turn, turn), all(1));
  const bool has_groups = 3 * grids.sites.size() < grids.arms.size();
  for (std::size_t i = 0, probe = 0; i < grids.sites.size(); ++i) {
    const LocalSite& site = grids.sites[i];
    V sum = hn::Zero(kF);
    for (; probe < site.end; ++probe) {
      const V3 change = change_of(&grids.arms[3 * probe], turn, gain);
      const V3 at{change.x + shift.x, change.y + shift.y, change.z + shift.z};
      const V3 cell{nearest_cell(at.x), nearest_cell(at.y), nearest_cell(at.z)};
      const Planes planes = look_up(grids, probe, cell);
      const V3 rest{at.x - cell.x, at.y - cell.y, at.z - cell.z};
      sum = sum + distance_of(planes.plane) + dot(direction_of(planes.plane), rest);
      if (grids.normals.empty()) continue;
      const float* measured = &grids.normals[3 * probe];
      product.times(
          normal_density(grids, measured, change_of(measured, turn, gain), planes.normal));
    }
    V residual = hn::MulAdd(sum, all(site.share), all(site.offset));
    for (std::size_t k = 0; has_groups && k < 6; ++k)
      residual = hn::MulAdd(all(site.slope[k]), row(k), residual);
    for (std::size_t k = 0; k < 6; ++k)
      residual = hn::MulAdd(all(site.jacobian[k]), hn::Load(kF, &further[k][first]), residual);
    hn::Store(residual, kF, &grids.innovations[i][first]);
  }
}

void log_likelihood(LocalGrids& grids, const ChainStates& states, const ChainStates& further,
                    ChainValues& result) {
  constexpr std::size_t kVectors = kChains / kLanes;
  const auto part_of = [](const ChainValues& values, std::size_t part)
                           HWY_ATTR { return hn::Load(kF, &values[part * kLanes]); };
  // The braces spare GCC a default constructor, which it cannot compile for NEON.
  Product products[kVectors]{};
  V inverse_sigmas[kVectors];
  for (std::size_t part = 0; part < kVectors; ++part) {
    inverse_sigmas[part] =
        hn::Exp(kF, hn::Neg(hn::Min(hn::Max(part_of(states[6], part), all(-20)), all(20))));
    products[part] = {all(1), hn::Zero(kI)};
    products[part].times(all(1) /
                         hn::MulAdd(all(grids.sigma_prior.knee), inverse_sigmas[part], all(1)));
    measure_sites(grids, states, further, part * kLanes, products[part]);
  }

  // Each site waits for the one before it, so the vectors go side by side.
  const V outlier_peak = all(0.31830989F * grids.outlier_odds * grids.outlier_scale);
  for (std::size_t i = 0; i < grids.sites.size(); ++i) {
    const ChainValues* row = &grids.lower[i * (i + 1) / 2];
    V misses[kVectors];
    for (std::size_t part = 0; part < kVectors; ++part)
      misses[part] = part_of(grids.innovations[i], part);
    for (std::size_t k = 0; k < i; ++k) {
      for (std::size_t part = 0; part < kVectors; ++part)
        misses[part] =
            hn::NegMulAdd(part_of(row[k], part), part_of(grids.innovations[k], part), misses[part]);
    }
    for (std::size_t part = 0; part < kVectors; ++part) {
      const V miss = misses[part];
      const V precision = part_of(row[i], part) * inverse_sigmas[part];
      const V inlier = bell_of(miss * precision) * all(0.39894228F) * precision;
      const V density =
          inlier +
          outlier_peak / hn::MulAdd(miss, miss, all(grids.outlier_scale * grids.outlier_scale));
      products[part].times(density);
      hn::Store(inlier * hn::ApproximateReciprocal(density) * miss * part_of(row[i], part), kF,
                &grids.innovations[i][part * kLanes]);
    }
  }

  for (std::size_t part = 0; part < kVectors; ++part) {
    const V share = all(grids.sigma_prior.inverse_limit) / inverse_sigmas[part];
    const V prior =
        hn::MulSub(all(grids.sigma_prior.tilt), part_of(states[6], part), share * share);
    hn::Store(products[part].log() + prior, kF, &result[part * kLanes]);
  }
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(log_likelihood);

void local_log_likelihood(LocalGrids& grids, const ChainStates& states, const ChainStates& further,
                          ChainValues& result) {
  HWY_DYNAMIC_DISPATCH(log_likelihood)(grids, states, further, result);
}

}  // namespace posefit_kernels
#endif
