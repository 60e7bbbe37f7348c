#include "core/material/adapters/tabulated_material.h"

#include <algorithm>
#include <vector>

namespace matident {
namespace {

class TabulatedMaterial final : public GenericMaterial<TabulatedMaterial> {
 public:
  TabulatedMaterial(std::unique_ptr<Material> linear, Kinematics kinematics)
      : linear_(std::move(linear)), internal_count_(linear_->traits().internal_count) {
    if (kinematics == Kinematics::k3D) components_ = {0, 1, 2, 3, 4, 5, 6, 7, 8};
    if (kinematics == Kinematics::kAxisymmetric) components_.push_back(8);
  }

  MaterialTraits traits() const override { return linear_->traits(); }

  template <typename T>
  bool Apply(const PointBatch<T>& batch) const {
    return Multiply(batch, TableFor(batch, tables_.Of<T>().tables));
  }

 private:
  // Inputs and outputs count the components first, and then the internal variables.
  template <typename T>
  struct Table {
    struct Entry {
      int input;
      T factor;
    };
    std::vector<T> parameters;
    double step = -1;
    bool solved = false;
    std::vector<std::vector<Entry>> outputs;
  };

  template <typename T>
  struct Tables {
    std::vector<Table<T>> tables;
  };

  template <typename T>
  void Probe(const PointBatch<T>& batch, Table<T>& table) const {
    table = {{batch.parameters.begin(), batch.parameters.end()}, batch.context.step, true};
    table.outputs.resize(kSolidComponents + internal_count_);
    const auto used = [&](int index) {
      return index >= kSolidComponents || std::ranges::count(components_, index) > 0;
    };
    for (int input = 0; input < std::ssize(table.outputs); ++input) {
      if (!used(input)) continue;
      std::vector<T> in(table.outputs.size()), out(table.outputs.size());
      in[input] = T(1);
      table.solved =
          table.solved && linear_->Update(PointBatch<T>{1, batch.parameters, batch.context, in.data(),
                                                        in.data() + kSolidComponents,
                                                        out.data() + kSolidComponents, out.data()});
      for (int output = 0; output < std::ssize(out); ++output) {
        if (used(output) && !IsZero(out[output])) table.outputs[output].push_back({input, out[output]});
      }
    }
  }

  template <typename T>
  const Table<T>& TableFor(const PointBatch<T>& batch, std::vector<Table<T>>& tables) const {
    const auto same = [](const T& a, const T& b) { return IsZero(a - b); };
    for (const Table<T>& table : tables) {
      if (batch.context.step == table.step && std::ranges::equal(batch.parameters, table.parameters, same))
        return table;
    }
    // Tables that differ only in their derivatives are used in turns.
    std::erase_if(tables, [&](const Table<T>& table) {
      return batch.context.step != table.step ||
             !std::ranges::equal(batch.parameters, table.parameters, {}, ValueOf<T>, ValueOf<T>);
    });
    Probe(batch, tables.emplace_back());
    return tables.back();
  }

  template <typename T>
  [[gnu::flatten]] bool Multiply(const PointBatch<T>& batch, const Table<T>& table) const {
    for (int output = 0; output < std::ssize(table.outputs); ++output) {
      const bool component = output < kSolidComponents;
      if (component && table.outputs[output].empty()) continue;
      T* out = component ? batch.flux + output : batch.internal + (output - kSolidComponents);
      const std::ptrdiff_t out_stride = component ? batch.components : batch.internal_stride;
      const auto& entries = table.outputs[output];
      // Four points at a time, so that their sums stay in registers and do not wait for each other.
      const auto multiply = [&]<int kCount>(std::ptrdiff_t first) {
        std::array<T, kCount> sums{};
        for (const auto& [input, factor] : entries) {
          const std::ptrdiff_t stride = input < kSolidComponents ? batch.components : batch.internal_stride;
          const T* in =
              (input < kSolidComponents ? batch.gradient + input : batch.start + (input - kSolidComponents)) +
              first * stride;
          for (int k = 0; k < kCount; ++k) sums[k] += factor * in[k * stride];
        }
        for (int k = 0; k < kCount; ++k) out[(first + k) * out_stride] = sums[k];
      };
      std::ptrdiff_t point = 0;
      for (; point + 4 <= batch.count; point += 4) multiply.template operator()<4>(point);
      for (; point < batch.count; ++point) multiply.template operator()<1>(point);
    }
    return table.solved;
  }

  std::unique_ptr<Material> linear_;
  int internal_count_;
  std::vector<int> components_ = {0, 1, 3, 4};  // Those that the elements use.
  mutable PerNumber<Tables> tables_;
};

}  // namespace

std::unique_ptr<Material> Tabulate(std::unique_ptr<Material> linear, Kinematics kinematics) {
  return std::make_unique<TabulatedMaterial>(std::move(linear), kinematics);
}

}  // namespace matident
