#pragma once

#include "core/measure/measure.h"
#include "core/measure/point_cloud.h"

namespace matident {

// What the measures of DIC frames share.
class FrameMeasure : public Measure {
 public:
  void Update(const TimeSpan& span, bool final) override;
  bool is_field() const override { return true; }
  void Select(const RowMatrix& outputs, RowMatrix& selected) const override {
    selected = outputs.topRows(setup_.body.dof_count());
  }

  void TransposeSelect(double factor, const Eigen::Ref<const Vector>& seed, Vector& outputs) const override {
    outputs.head(seed.size()) += factor * seed;
  }

 protected:
  // The columns of one frame, in the model's scale.
  class Values {
   public:
    Values(const Frame& frame, const DicSetup& setup);

    bool Has(int point) const;
    Point Displacement(int point) const;
    // Its own noise, or 1.
    double Spread(int point) const { return noise_.empty() ? 1 : std::abs(factor_) * noise_[point]; }

   private:
    std::array<std::span<const double>, 3> displacements_;
    std::span<const double> noise_;
    double factor_;
    Point signs_;
  };

  explicit FrameMeasure(DicSetup setup)
      : Measure(setup.stream, setup.comparison.from_start), setup_(std::move(setup)) {}

  // Counts the frame's values in the channels. False if it has none to fit.
  virtual bool AddFrame(const Frame& frame) = 0;

  DicSetup setup_;

 private:
  size_t next_frame_ = 0;
};

// Adds the model's displacement at `location` to `sums`, which point to a row like those of `selected` for
// each component.
void AddDisplacement(const DicSetup& setup, const Location& location, const RowMatrix& selected,
                     const std::array<double*, 3>& sums);

// Its transpose, for values alone.
void SpreadOverNodes(const DicSetup& setup, const Location& location, const Point& slope,
                     Eigen::Ref<Vector>& seed);

std::unique_ptr<Measure> MakeDicDisplacement(DicSetup setup);
// Throws InputError, also in Update.
std::unique_ptr<Measure> MakeDicStrain(DicSetup setup);

}  // namespace matident
