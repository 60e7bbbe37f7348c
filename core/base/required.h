#pragma once

#include <type_traits>
#include <utility>

namespace matident {

// A member of a table's record that has no default, so that a record which leaves it out does not compile.
template <typename T>
class Required {
 public:
  Required(T value) : value_(value) {}   // NOLINT(google-explicit-constructor)
  operator T() const { return value_; }  // NOLINT(google-explicit-constructor)

 private:
  T value_;
};

template <typename T>
requires std::is_class_v<T>
class Required<T> : public T {
 public:
  using T::T;
  Required() = delete;
  Required(T value) : T(std::move(value)) {}  // NOLINT(google-explicit-constructor)
};

}  // namespace matident
