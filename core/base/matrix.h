#pragma once

#include <Eigen/Core>

namespace matident {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
// For values with their derivatives, which are read a row at a time.
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Index = Eigen::Index;

}  // namespace matident
