// Several specimens of one material.
#pragma once

#include "client/identify/trials.h"

namespace matident {

struct Batch {
  struct Specimen {
    std::string name;
    std::vector<double> values;  // Of the parameters. Empty if its fit has failed.
    std::string left_out;        // Why it does not count.
  };

  std::vector<std::string> parameters, units;
  std::vector<Specimen> specimens;
  std::vector<double> means, scatters;  // Over those that count. A scatter is their standard deviation.

  // From a fit of each specimen by the same law.
  explicit Batch(std::span<const Trial> fits);

  int counted() const;
  // Gives a fit of those that count the verdict on the single specimens, and adds the error of their mean to
  // its error bars, as the source "scatter".
  void Judge(v1::Result& pooled) const;

 private:
  void FindOutliers(std::span<const Trial> fits);
  std::vector<std::vector<double>> covariance_;
  std::optional<v1::Result> worst_;  // Of those that count.
};

}  // namespace matident
