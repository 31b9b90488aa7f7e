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
  const VI word = slot + slot + slot;
  const LocalCell& first = grids.slots[probe << LocalGrids::kSlotBits];
  if (hn::AllTrue(kI, hn::GatherIndex(kI, &first.key, word) == key)) {
    return {hn::GatherIndex(kI, &first.plane, word),
            grids.normals.empty() ? hn::Zero(kI) : hn::GatherIndex(kI, &first.normal, word)};
  }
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

void log_likelihood(LocalGrids& grids, const ChainStates& states, ChainValues& result) {
  for (std::size_t first = 0; first < kChains; first += kLanes) {
    const auto row = [&](std::size_t i) HWY_ATTR { return hn::LoadU(kF, &states[i][first]); };
    const V3 turn{row(0), row(1), row(2)};
    const V3 shift{row(3), row(4), row(5)};
    const V gain = all(1) / hn::MulAdd(all(0.25F), dot(turn, turn), all(1));
    const V inverse_sigma = hn::Exp(kF, hn::Neg(hn::Min(hn::Max(row(6), all(-20)), all(20))));
    const V stray_peak = all(0.31830989F * grids.stray_odds * grids.stray_scale);
    Product product{all(1), hn::Zero(kI)};
    product.times(all(1) / hn::MulAdd(all(grids.sigma_prior.knee), inverse_sigma, all(1)));
    for (std::size_t probe = 0; 3 * probe < grids.arms.size(); ++probe) {
      const V3 change = change_of(&grids.arms[3 * probe], turn, gain);
      const V3 at{change.x + shift.x, change.y + shift.y, change.z + shift.z};
      const V3 cell{nearest_cell(at.x), nearest_cell(at.y), nearest_cell(at.z)};
      const Planes planes = look_up(grids, probe, cell);
      const V3 rest{at.x - cell.x, at.y - cell.y, at.z - cell.z};
      const V distance = distance_of(planes.plane) + dot(direction_of(planes.plane), rest);
      const V bell = bell_of(distance * inverse_sigma);
      const V stray =
          stray_peak / hn::MulAdd(distance, distance, all(grids.stray_scale * grids.stray_scale));
      product.times(hn::MulAdd(bell, all(0.39894228F) * inverse_sigma, stray));
      if (grids.normals.empty()) continue;
      const float* measured = &grids.normals[3 * probe];
      product.times(
          normal_density(grids, measured, change_of(measured, turn, gain), planes.normal));
    }
    const V share = all(grids.sigma_prior.inverse_limit) / inverse_sigma;
    hn::StoreU(product.log() + hn::MulSub(all(grids.sigma_prior.tilt), row(6), share * share), kF,
               &result[first]);
  }
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(log_likelihood);

void local_log_likelihood(LocalGrids& grids, const ChainStates& states, ChainValues& result) {
  HWY_DYNAMIC_DISPATCH(log_likelihood)(grids, states, result);
}

}  // namespace posefit_kernels
#endif
