#include <matio.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <memory>

#include "client/readers/file_kind.h"
#include "client/unpack/unpackers.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

[[noreturn]] void RefuseDamagedMat() {
  throw InputError("the MAT file is cut off or damaged. Copy or save it again.");
}

// The library reads on after an error, and only tells its log.
bool library_complained = false;

// Its variables must end where the file does. The library would give zeros for what is missing.
void RequireWholeMat(const std::string& path) {
  constexpr uint64_t kHeaderBytes = 128;
  std::ifstream file(path, std::ios::binary);
  const auto bytes_at = [&](uint64_t offset, size_t count) {
    std::string bytes(count, '\0');
    file.clear();
    bytes.resize(
        file.seekg(static_cast<std::streamoff>(offset)).read(bytes.data(), std::ssize(bytes)).gcount());
    return bytes;
  };
  const std::string header = bytes_at(0, kHeaderBytes);
  try {
    if (header.starts_with("MATLAB 7.3")) return RequireWholeHdf5(path);
  } catch (const InputError& error) {
    throw InputError(std::string("this is a MAT file of version 7.3, and ") + error.what());
  }
  const bool level5 = header.starts_with("MATLAB 5.0"), big = header.ends_with("MI");
  const uint64_t size = std::filesystem::file_size(path);
  uint64_t offset = level5 ? kHeaderBytes : 0;
  while (offset < size) {
    const std::string tag = bytes_at(offset, level5 ? 8 : 21);
    uint64_t length = level5 ? 0 : LengthOfMat4Variable(tag);
    for (size_t i = 4; level5 && tag.size() == 8 && i < 8; ++i)
      length = length << 8U | static_cast<unsigned char>(tag[big ? i : 11 - i]);
    if (length == 0) RefuseDamagedMat();
    offset += length + (level5 ? 8 : 0);
  }
  if (offset != size) RefuseDamagedMat();
}

template <typename Number>
std::vector<double> Widened(const matvar_t& variable, size_t count) {
  if (count > 0 && (variable.data == nullptr || variable.nbytes < count * sizeof(Number))) RefuseDamagedMat();
  const auto* numbers = static_cast<const Number*>(variable.data);
  return {numbers, numbers + count};
}

std::vector<double> ValuesOfVariable(const matvar_t& variable, size_t count) {
  switch (variable.class_type) {
    case MAT_C_DOUBLE:
      return Widened<double>(variable, count);
    case MAT_C_SINGLE:
      return Widened<float>(variable, count);
    case MAT_C_INT8:
      return Widened<int8_t>(variable, count);
    case MAT_C_UINT8:
      return Widened<uint8_t>(variable, count);
    case MAT_C_INT16:
      return Widened<int16_t>(variable, count);
    case MAT_C_UINT16:
      return Widened<uint16_t>(variable, count);
    case MAT_C_INT32:
      return Widened<int32_t>(variable, count);
    case MAT_C_UINT32:
      return Widened<uint32_t>(variable, count);
    case MAT_C_INT64:
      return Widened<int64_t>(variable, count);
    default:
      return Widened<uint64_t>(variable, count);
  }
}

double ElementsOf(const matvar_t& variable) {
  double count = 1;
  for (int d = 0; d < variable.rank; ++d) count *= static_cast<double>(variable.dims[d]);
  return count;
}

bool IsPlainMatrix(const matvar_t& variable) {
  return variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64 &&
         variable.isComplex == 0 && variable.rank == 2;
}

// The text in its field `unit`. Of the letters beyond ASCII, a unit needs only the micro sign.
std::string UnitOfStructure(matvar_t& variable, int element) {
  std::string unit;
  for (const char* name : {"unit", "units", "Unit", "Units"}) {
    const matvar_t* field = Mat_VarGetStructFieldByName(&variable, name, element);
    if (field == nullptr || field->class_type != MAT_C_CHAR || field->data == nullptr) continue;
    unit.assign(static_cast<const char*>(field->data), field->nbytes);
    std::erase_if(unit, [](char c) { return c == 0 || c == '\xC2'; });
    std::ranges::replace(unit, '\xB5', 'u');
  }
  return Printable(unit);
}

// A structure is a group, and so is each element of an array of them or of cells.
void ReadVariable(matvar_t& variable, const std::string& group, const std::string& name, int depth,
                  Contents& contents) {
  constexpr int kDeepest = 10;
  const std::string path = group.empty() ? name : group + "/" + name;
  const double count = ElementsOf(variable);
  if (IsPlainMatrix(variable)) {
    if (depth > 0) CountArray(count);
    contents.arrays.push_back(
        {group, name, "", variable.dims[1], ValuesOfVariable(variable, static_cast<size_t>(count))});
    return;
  }
  const bool structure = variable.class_type == MAT_C_STRUCT;
  if ((!structure && variable.class_type != MAT_C_CELL) || depth > kDeepest || count > kMostArrays)
    return contents.skipped.push_back(path);
  for (int element = 0; element < count; ++element) {
    const std::string number = std::to_string(element + 1);
    const size_t first = contents.arrays.size();

    matvar_t* cell = structure ? nullptr : Mat_VarGetCell(&variable, element);
    if (cell != nullptr) ReadVariable(*cell, path, number, depth + 1, contents);
    for (unsigned f = 0; structure && f < Mat_VarGetNumberOfFields(&variable); ++f) {
      matvar_t* field = Mat_VarGetStructFieldByIndex(&variable, f, element);
      if (field != nullptr)
        ReadVariable(*field, count == 1 ? path : path + "/" + number,
                     Mat_VarGetStructFieldnames(&variable)[f], depth + 1, contents);
    }
    for (size_t a = first; structure && a < contents.arrays.size(); ++a) {
      NamedArray& array = contents.arrays[a];
      if (array.unit.empty() && IsNamedByItsGroup(array)) array.unit = UnitOfStructure(variable, element);
    }
  }
}

}  // namespace

Contents UnpackMat(const std::string& path) {
  RequireWholeMat(path);
  Mat_LogInitFunc("matident", [](int level, char* /*message*/) {
    library_complained = library_complained || level <= MATIO_LOG_LEVEL_CRITICAL;
  });
  std::unique_ptr<mat_t, int (*)(mat_t*)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  if (!file) RefuseDamagedMat();
  Contents contents;
  while (const std::unique_ptr<matvar_t, void (*)(matvar_t*)> variable{Mat_VarReadNextInfo(file.get()),
                                                                       Mat_VarFree}) {
    // MATLAB keeps the insides of its objects in a variable without a name.
    if (variable->name == nullptr || *variable->name == 0) continue;
    const bool plain = IsPlainMatrix(*variable);
    if (plain) CountArray(ElementsOf(*variable));
    if (!plain && variable->class_type != MAT_C_STRUCT && variable->class_type != MAT_C_CELL) {
      contents.skipped.emplace_back(variable->name);
      continue;
    }
    library_complained = false;
    if (Mat_VarReadDataAll(file.get(), variable.get()) != 0 || library_complained) RefuseDamagedMat();
    ReadVariable(*variable, "", variable->name, 0, contents);
  }
  if (!contents.arrays.empty() || Mat_GetVersion(file.get()) != MAT_FT_MAT73) return contents;
  // The library does not know the classes as h5py writes them.
  file.reset();
  return UnpackHdf5(path);
}

}  // namespace matident
