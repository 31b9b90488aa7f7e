#include "kernels/query_packet.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/query_packet.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

double show_points(QueryPacket& packet, const double* points, const std::uint32_t* rows,
                   std::size_t count) {
  constexpr hn::CappedTag<double, QueryPacket::kWidth> kTag;
  auto reach = hn::Zero(kTag);
  for (std::size_t lane = 0; lane < QueryPacket::kWidth; lane += hn::MaxLanes(kTag)) {
    const auto x = hn::Load(kTag, &packet.queries[0][lane]);
    const auto y = hn::Load(kTag, &packet.queries[1][lane]);
    const auto z = hn::Load(kTag, &packet.queries[2][lane]);
    auto least = hn::Load(kTag, &packet.squared[lane]);
    auto nearest = hn::Load(kTag, &packet.rows[lane]);
    const auto squared_from = [&](const double* point) HWY_ATTR {
      const auto dx = x - hn::Set(kTag, point[0]);
      const auto dy = y - hn::Set(kTag, point[1]);
      const auto dz = z - hn::Set(kTag, point[2]);
      return hn::MulAdd(dx, dx, hn::MulAdd(dy, dy, dz * dz));
    };
    for (std::size_t i = 0; i < count; ++i) {
      const auto squared = squared_from(points + std::size_t{3} * rows[i]);
      nearest = hn::IfThenElse(squared < least, hn::Set(kTag, rows[i]), nearest);
      least = hn::Min(least, squared);
    }
    hn::Store(least, kTag, &packet.squared[lane]);
    hn::Store(nearest, kTag, &packet.rows[lane]);
    reach = hn::Max(reach, hn::Sqrt(hn::Min(least, hn::Set(kTag, packet.bound))) +
                               hn::Sqrt(squared_from(packet.centre.data())));
  }
  constexpr double kRounding = 1e-14;
  return hn::GetLane(hn::MaxOfLanes(kTag, reach)) * (1 + kRounding);
}

ShowPoints own_show_points() { return show_points; }

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(own_show_points);

ShowPoints best_show_points() { return HWY_DYNAMIC_DISPATCH(own_show_points)(); }

}  // namespace posefit_kernels
#endif
