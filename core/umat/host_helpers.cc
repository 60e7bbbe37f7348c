// The utility routines of Abaqus that a UMAT may call, as its manual describes them. Their names are
// Fortran's.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <utility>

#include "core/material/math/spectral.h"
#include "core/umat/exchange.h"

namespace matident {
namespace {

constexpr std::array kAbaqusShears = {kXY, kXZ, kYZ};

// The components of a stress, or of a strain with engineering shears.
struct TensorLayout {
  int direct, shears;
  double shear_factor;

  TensorLayout(int kind, int direct_count, int shear_count)
      : direct(std::clamp(direct_count, 0, 3)),
        shears(std::clamp(shear_count, 0, 3)),
        shear_factor(kind == 1 ? 1 : 2) {}

  Symmetric<double> Read(const double* components) const {
    Symmetric<double> tensor{};
    std::copy_n(components, direct, tensor.begin());
    for (int k = 0; k < shears; ++k) tensor[kAbaqusShears[k]] = components[direct + k] / shear_factor;
    return tensor;
  }

  void Write(const Symmetric<double>& tensor, double* components) const {
    std::copy_n(tensor.begin(), direct, components);
    for (int k = 0; k < shears; ++k) components[direct + k] = tensor[kAbaqusShears[k]] * shear_factor;
  }
};

void FillText(const std::string& text, char* target, int* length, size_t room) {
  std::memset(target, ' ', room);
  *length = static_cast<int>(text.copy(target, room));
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

[[noreturn]] void xit_() {
  std::puts("It has called XIT.");
  std::exit(kExitOnXit);
}

// R S R'. Fortran's R, read by rows, is the basis from which S is turned back.
void rotsig_(const double* s, const double* r, double* turned, const int* lstr, const int* ndi,
             const int* nshr) {
  const TensorLayout layout(*lstr, *ndi, *nshr);
  Basis<double> columns;
  for (int k = 0; k < 9; ++k) columns[k / 3][k % 3] = r[k];
  layout.Write(InBasis(layout.Read(s), columns, true), turned);
}

// AN(K, 1..3) is the direction of PS(K).
void sprind_(const double* s, double* ps, double* an, const int* lstr, const int* ndi, const int* nshr) {
  const Symmetric<double> tensor = TensorLayout(*lstr, *ndi, *nshr).Read(s);
  const Basis<double> basis = Eigenvectors(tensor);
  std::copy_n(InBasis(tensor, basis, false).begin(), 3, ps);
  for (int k = 0; k < 9; ++k) an[k] = basis[k % 3][k / 3];
}

void sprinc_(const double* s, double* ps, const int* lstr, const int* ndi, const int* nshr) {
  std::array<double, 9> directions{};
  sprind_(s, ps, directions.data(), lstr, ndi, nshr);
}

// The mean stress, and von Mises's equivalent.
void sinv_(const double* stress, double* mean, double* equivalent, const int* ndi, const int* nshr) {
  const Symmetric<double> tensor = TensorLayout(1, *ndi, *nshr).Read(stress);
  *mean = Trace(tensor) / 3;
  double square = 0;
  for (int k = 0; k < 3; ++k) square += std::pow(tensor[k] - *mean, 2) + 2 * std::pow(tensor[3 + k], 2);
  *equivalent = std::sqrt(1.5 * square);
}

// %I, %R and %S stand for the next entries of the three lists. The level -3 ends the analysis.
void stdb_abqerr_(const int* level, const char* text, const int* integers, const double* reals,
                  const char* words, size_t length, size_t word_length) {
  std::string message;
  for (size_t k = 0; k < length && text[k] != 0; ++k) {
    const char code = text[k] == '%' && k + 1 < length ? text[++k] : '\0';
    if (code == 'I') {
      message += std::to_string(*integers++);
    } else if (code == 'R') {
      message += std::to_string(*reals++);
    } else if (code == 'S') {
      message.append(std::exchange(words, words + word_length), word_length);
    } else {
      message += text[k];
    }
  }
  std::puts(message.c_str());
  if (*level <= -3) std::exit(kExitOnXit);
}

void getjobname_(char* name, int* length, size_t room) { FillText("job", name, length, room); }
void getoutdir_(char* name, int* length, size_t room) { FillText(".", name, length, room); }
void getrank_(int* rank) { *rank = 0; }
void getnumcpus_(int* count) { *count = 1; }
}
// NOLINTEND(readability-identifier-naming)

}  // namespace matident
