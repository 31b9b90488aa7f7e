// Builds the tree top down, by median splits placed so that leaves and nodes come out full.
#include <algorithm>
#include <limits>

#include "kernels/vec3.hpp"
#include "posefit/kernels/triangle_tree.hpp"

namespace posefit_kernels {
namespace {

// Further than any query, which is pulled in to 1e6, yet its square is a finite float.
constexpr float kUnreachable = 1e15F;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Box {
  Vec3 low{kInfinity, kInfinity, kInfinity};
  Vec3 high{-kInfinity, -kInfinity, -kInfinity};

  void extend(const Vec3& point) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }
};

struct Item {
  std::array<float, 3> centroid;
  std::int32_t triangle;
};

struct Span {
  Item* begin;
  Item* end;

  std::size_t size() const { return static_cast<std::size_t>(end - begin); }
};

struct Subtree {
  std::int32_t code;
  Box box;
};

Vec3 unit_or(const Vec3& vector, const Vec3& fallback) {
  const double size = length(vector);
  return size > 1e-12 ? (1 / size) * vector : fallback;
}

void store_triangle(std::array<Vec3, 3> corner, TreeLeaf& leaf, std::size_t lane) {
  const auto edge = [&](std::size_t i) { return length(corner[(i + 1) % 3] - corner[i]); };
  const std::array<double, 3> edges{edge(0), edge(1), edge(2)};
  const auto* const longest = std::max_element(edges.data(), edges.data() + 3);
  std::rotate(corner.begin(), corner.begin() + (longest - edges.data()), corner.end());

  const Vec3 apex = corner[2] - corner[0];
  const Vec3 x_axis = unit_or(corner[1] - corner[0], {1, 0, 0});
  const Vec3 any_side = cross(x_axis, std::abs(x_axis[0]) < 0.5 ? Vec3{1, 0, 0} : Vec3{0, 1, 0});
  const Vec3 y_axis = unit_or(cross(cross(x_axis, apex), x_axis), unit_or(any_side, {}));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    leaf.origin[axis][lane] = static_cast<float>(corner[0][axis]);
    leaf.x_axis[axis][lane] = static_cast<float>(x_axis[axis]);
    leaf.y_axis[axis][lane] = static_cast<float>(y_axis[axis]);
  }
  leaf.base[lane] = static_cast<float>(*longest);
  leaf.apex_x[lane] = static_cast<float>(dot(apex, x_axis));
  leaf.apex_y[lane] = static_cast<float>(dot(apex, y_axis));
}

std::size_t widest_axis(Span span) {
  std::array<float, 3> low = span.begin->centroid;
  std::array<float, 3> high = low;
  for (const Item* item = span.begin; item != span.end; ++item) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], item->centroid[axis]);
      high[axis] = std::max(high[axis], item->centroid[axis]);
    }
  }
  std::size_t widest = 0;
  for (std::size_t axis = 1; axis < 3; ++axis) {
    if (high[axis] - low[axis] > high[widest] - low[widest]) widest = axis;
  }
  return widest;
}

/// Cuts a span into `count` compact parts of about equal size, at multiples of `grain`.
void split(Span span, std::size_t count, std::size_t grain, std::vector<Span>& parts) {
  if (count == 1) return parts.push_back(span);
  const std::size_t grains = (span.size() + grain - 1) / grain;
  Item* middle = span.begin + grains * (count / 2) / count * grain;
  const std::size_t axis = widest_axis(span);
  std::nth_element(span.begin, middle, span.end, [axis](const Item& a, const Item& b) {
    return a.centroid[axis] < b.centroid[axis];
  });
  split({span.begin, middle}, count / 2, grain, parts);
  split({middle, span.end}, count - count / 2, grain, parts);
}

class Builder {
 public:
  Builder(const MeshArrays& mesh, TriangleTree& tree) : mesh_(mesh), tree_(tree) {}

  std::array<Vec3, 3> local_corners(std::size_t triangle) const {
    std::array<Vec3, 3> corners = corners_of(mesh_, triangle);
    for (Vec3& corner : corners) corner = tree_.scale * (corner - tree_.centre);
    return corners;
  }

  Subtree add_node(Span span) {
    const std::size_t number = tree_.nodes.size();
    tree_.nodes.emplace_back();
    const std::size_t grain =
        span.size() > kTreeWidth * kTreeWidth ? kTreeWidth * kTreeWidth : kTreeWidth;
    std::vector<Span> parts;
    split(span, std::min(kTreeWidth, (span.size() + grain - 1) / grain), grain, parts);

    TreeNode node{};
    node.centre[0].fill(kUnreachable);
    Box whole;
    for (std::size_t lane = 0; lane < parts.size(); ++lane) {
      const auto [code, box] =
          parts[lane].size() > kTreeWidth ? add_node(parts[lane]) : add_leaf(parts[lane]);
      node.child[lane] = code;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        node.centre[axis][lane] = static_cast<float>((box.high[axis] + box.low[axis]) / 2);
        node.half_size[axis][lane] = static_cast<float>((box.high[axis] - box.low[axis]) / 2);
      }
      whole.extend(box.low);
      whole.extend(box.high);
    }
    tree_.nodes[number] = node;
    return {static_cast<std::int32_t>(number), whole};
  }

 private:
  Subtree add_leaf(Span span) {
    Subtree result{~static_cast<std::int32_t>(tree_.leaves.size()), {}};
    TreeLeaf& leaf = tree_.leaves.emplace_back();
    leaf.triangle.fill(-1);
    leaf.origin[0].fill(kUnreachable);
    leaf.x_axis[0].fill(1);
    for (std::size_t lane = 0; lane < span.size(); ++lane) {
      leaf.triangle[lane] = span.begin[lane].triangle;
      const auto corners = local_corners(static_cast<std::size_t>(leaf.triangle[lane]));
      for (const Vec3& corner : corners) result.box.extend(corner);
      store_triangle(corners, leaf, lane);
    }
    return result;
  }

  const MeshArrays& mesh_;
  TriangleTree& tree_;
};

}  // namespace

TriangleTree build_triangle_tree(const MeshArrays& mesh) {
  Box box;
  for (std::size_t i = 0; i < mesh.triangle_count; ++i) {
    for (const Vec3& corner : corners_of(mesh, i)) box.extend(corner);
  }
  TriangleTree tree;
  tree.centre = 0.5 * (box.low + box.high);
  const double radius = length(box.high - box.low) / 2;
  tree.scale = radius > 0 ? 1 / radius : 1;

  Builder builder(mesh, tree);
  std::vector<Item> items(mesh.triangle_count);
  for (std::size_t i = 0; i < items.size(); ++i) {
    const auto [a, b, c] = builder.local_corners(i);
    const Vec3 sum = a + b + c;
    items[i] = {
        {static_cast<float>(sum[0]), static_cast<float>(sum[1]), static_cast<float>(sum[2])},
        static_cast<std::int32_t>(i)};
  }
  tree.leaves.reserve(items.size() / kTreeWidth + 1);
  builder.add_node({items.data(), items.data() + items.size()});
  return tree;
}

}  // namespace posefit_kernels
