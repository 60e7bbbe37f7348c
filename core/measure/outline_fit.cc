#include "core/measure/outline_fit.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/robust.h"
#include "core/mesh/point.h"

namespace matident {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;

// Values on the nodes of square cells.
struct Raster {
  Box box;
  double cell;
  int columns, rows;
  std::vector<double> values;

  Raster(const Box& bounds, double size)
      : box(bounds),
        cell(size),
        columns(2 + static_cast<int>((box.high[0] - box.low[0]) / cell)),
        rows(2 + static_cast<int>((box.high[1] - box.low[1]) / cell)),
        values(static_cast<size_t>(columns) * rows) {}

  PlanePoint Node(int i, int j) const { return {box.low[0] + i * cell, box.low[1] + j * cell}; }

  // Beyond its edge it falls as a distance does.
  double operator()(double x, double y) const {
    const double s = (x - box.low[0]) / cell, t = (y - box.low[1]) / cell;
    const double u = std::clamp(s, 0.0, columns - 1.001), v = std::clamp(t, 0.0, rows - 1.001);
    const int i = static_cast<int>(u), j = static_cast<int>(v);
    const double *low = &values[j * columns + i], *high = low + columns;
    const double a = low[0] + (u - i) * (low[1] - low[0]), b = high[0] + (u - i) * (high[1] - high[0]);
    return a + (v - j) * (b - a) - cell * (std::abs(s - u) + std::abs(t - v));
  }
};

// From the outline, and positive inside.
Raster DepthWithin(std::span<const Segment> outline) {
  Box box;
  for (const Segment& segment : outline) box.Include({segment[0][0], segment[0][1], 0});
  const Point margin = 0.0213 * box.Diagonal() * Point{1, 1, 0};
  Raster depth({box.low - margin, box.high + margin}, box.Diagonal() / 300);
  for (int k = 0; k < std::ssize(depth.values); ++k) {
    const auto [x, y] = depth.Node(k % depth.columns, k / depth.columns);
    double square = HUGE_VAL;
    bool inside = false;
    for (const auto& [a, b] : outline) {
      const double dx = b[0] - a[0], dy = b[1] - a[1], px = x - a[0], py = y - a[1];
      const double fraction = std::clamp((px * dx + py * dy) / (dx * dx + dy * dy + 1e-300), 0.0, 1.0);
      square = std::min(
          square, (px - fraction * dx) * (px - fraction * dx) + (py - fraction * dy) * (py - fraction * dy));
      inside = inside != ((a[1] > y) != (b[1] > y) && px < py / dy * dx);
    }
    depth.values[k] = (inside ? 1 : -1) * std::sqrt(square);
  }
  return depth;
}

double SideOf(const PlanePoint& a, const PlanePoint& b, const PlanePoint& p) {
  return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
}

// Anticlockwise, and closed.
std::vector<PlanePoint> HullOf(std::vector<PlanePoint> points) {
  std::ranges::sort(points);
  std::vector<PlanePoint> hull;
  for (int side = 0; side < 2; ++side, std::ranges::reverse(points)) {
    for (const size_t first = hull.size(); const PlanePoint& point : points) {
      while (hull.size() >= first + 2 && SideOf(hull[hull.size() - 2], hull.back(), point) <= 0)
        hull.pop_back();
      hull.push_back(point);
    }
  }
  return hull;
}

std::vector<PlanePoint> SomeOf(std::span<const PlanePoint> points, size_t count) {
  // By the golden ratio, since a fixed stride may pick one column of a grid.
  std::vector<PlanePoint> some;
  for (size_t k = 0; k < std::min(count, points.size()); ++k)
    some.push_back(points[count >= points.size()
                              ? k
                              : static_cast<size_t>(std::fmod(static_cast<double>(k) * std::numbers::phi, 1) *
                                                    static_cast<double>(points.size()))]);
  return some;
}

// The side of the square that each point has to itself.
double SpacingOf(std::span<const PlanePoint> points) {
  constexpr int kNeighbors = 10;
  std::vector<double> radii, squares(points.size());
  for (const PlanePoint& from : SomeOf(points, 60)) {
    std::ranges::transform(points, squares.begin(), [&](const PlanePoint& p) {
      return std::pow(p[0] - from[0], 2) + std::pow(p[1] - from[1], 2);
    });
    std::ranges::nth_element(squares, squares.begin() + kNeighbors);
    radii.push_back(std::sqrt(squares[kNeighbors]));
  }
  return Median(radii) * std::sqrt(std::numbers::pi / kNeighbors);
}

// Places among the points that are farther from each than chance leaves any.
std::vector<PlanePoint> GapsAmong(const std::vector<PlanePoint>& points, const Box& box, double spacing) {
  Raster taken(box, std::max(spacing, box.Diagonal() / 1000));
  const double reach = 1.6 * taken.cell;
  for (const auto& [x, y] : points) {
    const int column = static_cast<int>((x - box.low[0]) / taken.cell),
              row = static_cast<int>((y - box.low[1]) / taken.cell);
    for (int j = std::max(row - 1, 0); j < std::min(row + 3, taken.rows); ++j) {
      for (int i = std::max(column - 1, 0); i < std::min(column + 3, taken.columns); ++i)
        taken.values[j * taken.columns + i] +=
            std::hypot(taken.Node(i, j)[0] - x, taken.Node(i, j)[1] - y) < reach ? 1 : 0;
    }
  }
  const std::vector<PlanePoint> hull = HullOf(points);
  std::vector<PlanePoint> gaps;
  for (int k = 0; k < std::ssize(taken.values); ++k) {
    const PlanePoint node = taken.Node(k % taken.columns, k / taken.columns);
    const auto beyond = [&](const PlanePoint& a, const PlanePoint& b) { return SideOf(a, b, node) < 0; };
    if (taken.values[k] == 0 && std::ranges::adjacent_find(hull, beyond) == hull.end()) gaps.push_back(node);
  }
  return gaps;
}

class OutlineSearch {
 public:
  // Of the points' centre.
  struct Pose {
    double angle, x, y, cost = 0;
  };

  OutlineSearch(std::span<const PlanePoint> points, const Raster& depth, bool mirrored)
      : depth_(depth), mirrored_(mirrored) {
    all_.points = SomeOf(points, 20000);
    for (PlanePoint& point : all_.points) {
      if (mirrored) point[1] = -point[1];
      for (int i = 0; i < 2; ++i) center_[i] += point[i] / static_cast<double>(all_.points.size());
    }
    Box box;
    for (PlanePoint& point : all_.points) box.Include({point[0] -= center_[0], point[1] -= center_[1], 0});
    radius_ = box.Diagonal() / 2;
    spacing_ = std::max(SpacingOf(all_.points), 1e-4 * radius_);
    all_.gaps = GapsAmong(all_.points, box, spacing_);

    poses_ = Scan();
    const Probes some = Sample(500);
    for (Pose& pose : poses_) {
      for (const double width : {radius_ / 15, radius_ / 50})
        Descend(some, {0, std::max(width, spacing_ / 2)}, pose);
    }
    KeepDistinct(12, radius_ / 15);
    // A margin that shrinks leaves the points as far inside as they can all be.
    for (Pose& pose : poses_) {
      for (double margin = spacing_ / 2; margin > spacing_ / 50; margin /= 1.5)
        Descend(all_, {margin, spacing_ / 2}, pose);
      pose.cost = Cost(all_, Final(), pose);
    }
    KeepDistinct(12, std::max(2 * spacing_, radius_ / 30));
  }

  double fraction() const { return poses_[0].cost / static_cast<double>(all_.points.size()); }

  OutlineFit Choose(double angle) const {
    std::vector<Pose> equal = poses_;
    std::erase_if(equal, [&](const Pose& pose) { return pose.cost > 1.3 * poses_[0].cost + 2; });
    // Turns that differ by the search's own error are one.
    std::ranges::stable_sort(equal, {}, [&](const Pose& pose) {
      return std::round(std::abs(std::remainder(pose.angle - angle, kFullTurn)) / 0.1);
    });
    const Pose& best = equal[0];
    const double c = std::cos(best.angle), s = std::sin(best.angle);
    OutlineFit fit{std::remainder(best.angle, kFullTurn),
                   {best.x - c * center_[0] + s * center_[1], best.y - s * center_[0] - c * center_[1]},
                   mirrored_};
    for (const Pose& other : std::span(equal).subspan(1))
      fit.other_angles.push_back(std::remainder(other.angle, kFullTurn));
    for (const auto& [x, y] : all_.points) {
      const double depth = depth_(best.x + c * x - s * y, best.y + s * x + c * y);
      if (depth > -0.02 * spacing_) continue;
      fit.misfit += depth * depth;
      fit.off_mesh += 1;
    }
    fit.misfit = std::sqrt(fit.misfit / std::max(fit.off_mesh, 1.0));
    fit.off_mesh /= static_cast<double>(all_.points.size());
    for (int k = 0; k < 16; ++k) {
      const auto suits = [&](double way) {
        return Cost(all_, Final(),
                    {best.angle, best.x + way * std::cos(k * kFullTurn / 16),
                     best.y + way * std::sin(k * kFullTurn / 16)}) < best.cost + 0.5;
      };
      for (double way = spacing_ / 20; way < 2 * radius_ && suits(way); way *= 1.2)
        fit.play = std::max(fit.play, way);
    }
    return fit;
  }

 private:
  struct Probes {
    std::vector<PlanePoint> points, gaps;
    double gap_weight = 1;
  };
  // A probe costs nothing from the margin on, and never more than 1, which it nears beyond the width.
  struct Loss {
    double margin, width;
  };

  Loss Final() const { return {0, spacing_ / 4}; }

  Probes Sample(size_t count) const {
    Probes some{SomeOf(all_.points, count), SomeOf(all_.gaps, count / 3)};
    if (!some.gaps.empty())
      some.gap_weight = static_cast<double>(all_.gaps.size() * some.points.size()) /
                        static_cast<double>(some.gaps.size() * all_.points.size());
    return some;
  }

  double Cost(const Probes& probes, const Loss& loss, const Pose& pose, double limit = HUGE_VAL) const {
    const double c = std::cos(pose.angle), s = std::sin(pose.angle);
    const auto cost_of = [&](const PlanePoint& p, double side, double margin) {
      const double miss =
          std::max(margin - side * depth_(pose.x + c * p[0] - s * p[1], pose.y + s * p[0] + c * p[1]), 0.0);
      return miss * miss / (miss * miss + loss.width * loss.width);
    };
    double cost = 0;
    for (size_t i = 0; i < probes.points.size() && cost < limit; ++i)
      cost += cost_of(probes.points[i], 1, loss.margin);
    for (size_t i = 0; i < probes.gaps.size() && cost < limit; ++i)
      cost += probes.gap_weight * cost_of(probes.gaps[i], -1, 0);
    return cost;
  }

  // The best few places for each turn.
  std::vector<Pose> Scan() {
    constexpr int kTurns = 72;
    const Probes few = Sample(120);
    const double step = std::max(radius_ / 15, depth_.box.Diagonal() / 80);
    const Raster places(depth_.box, step);
    std::vector<Pose> found;
    for (int turn = 0; turn < kTurns; ++turn) {
      double least = HUGE_VAL;
      for (int k = 0; k < std::ssize(places.values); ++k) {
        const auto [x, y] = places.Node(k % places.columns, k / places.columns);
        Pose pose{turn * kFullTurn / kTurns, x, y};
        pose.cost = Cost(few, {0, step}, pose, least + 3);
        least = std::min(least, pose.cost);
        if (pose.cost < least + 3) found.push_back(pose);
      }
    }
    poses_ = std::move(found);
    KeepDistinct(80, 1.5 * step);
    return poses_;
  }

  void KeepDistinct(size_t count, double apart) {
    std::ranges::stable_sort(poses_, {}, &Pose::cost);
    std::vector<Pose> kept;
    for (size_t i = 0; i < poses_.size() && kept.size() < count; ++i) {
      const Pose& pose = poses_[i];
      const auto near = [&](const Pose& other) {
        return std::hypot(other.x - pose.x, other.y - pose.y,
                          radius_ * std::remainder(other.angle - pose.angle, kFullTurn)) < apart;
      };
      if (std::ranges::none_of(kept, near)) kept.push_back(pose);
    }
    poses_ = std::move(kept);
  }

  // A compass search, with the diagonals.
  void Descend(const Probes& probes, const Loss& loss, Pose& pose) const {
    pose.cost = Cost(probes, loss, pose);
    double step = loss.margin > 0 ? loss.margin / 2 : loss.width;
    for (int halvings = 0, rounds = 0; halvings < 4 && pose.cost > 0 && rounds < 60; ++rounds) {
      const double before = pose.cost;
      for (int k = 0; k < 27; ++k) {
        const std::array way = {k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1};
        if (std::ranges::count(way, 0) % 3 == 0) continue;
        Pose trial{pose.angle + way[0] * step / radius_, pose.x + way[1] * step, pose.y + way[2] * step};
        trial.cost = Cost(probes, loss, trial, pose.cost);
        if (trial.cost < pose.cost) pose = trial;
      }
      if (pose.cost < before) continue;
      step /= 2;
      ++halvings;
    }
  }

  const Raster& depth_;
  bool mirrored_;
  Probes all_;
  PlanePoint center_{};
  double radius_, spacing_;
  std::vector<Pose> poses_;  // Best first.
};

}  // namespace

OutlineFit FitToOutline(std::span<const PlanePoint> points, std::span<const Segment> outline, double angle) {
  const Raster depth = DepthWithin(outline);
  const OutlineSearch plain(points, depth, false);
  if (plain.fraction() < 0.002) return plain.Choose(angle);
  const OutlineSearch mirrored(points, depth, true);
  return (mirrored.fraction() < plain.fraction() / 2 ? mirrored : plain).Choose(angle);
}

}  // namespace matident
