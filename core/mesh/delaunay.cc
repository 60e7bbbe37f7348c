#include "core/mesh/delaunay.h"

#include <libqhull_r/libqhull_r.h>

#include <algorithm>
#include <cstdio>
#include <memory>
#include <string>

namespace matident {

std::vector<std::array<int, 3>> Delaunay(std::vector<double> flat) {
  std::vector<std::array<int, 3>> triangles;
  if (flat.size() < 6) return triangles;
  const auto hull = std::make_unique<qhT>();
  qh_zero(hull.get(), stderr);
  // Qt splits the squares of a regular grid, Qz allows for their points lying on circles, and Pp keeps quiet.
  std::string options = "qhull d Qt Qbb Qz Q12 Pp";
  const int failure = qh_new_qhull(hull.get(), 2, static_cast<int>(flat.size() / 2), flat.data(), 0,
                                   options.data(), nullptr, stderr);
  for (facetT* facet = hull->facet_list; failure == 0 && facet->next != nullptr; facet = facet->next) {
    if (facet->upperdelaunay != 0) continue;
    std::array<int, 3> corners{};
    for (size_t k = 0; k < 3; ++k)
      corners[k] = qh_pointid(hull.get(), SETelemt_(facet->vertices, k, vertexT)->point);
    std::ranges::sort(corners);
    if (corners[0] >= 0 && corners[2] < std::ssize(flat) / 2) triangles.push_back(corners);
  }
  qh_freeqhull(hull.get(), 0);
  int blocks = 0, bytes = 0;
  qh_memfreeshort(hull.get(), &blocks, &bytes);
  std::ranges::sort(triangles);
  return triangles;
}

}  // namespace matident
