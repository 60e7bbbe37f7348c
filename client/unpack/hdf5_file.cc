#include <hdf5.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "client/unpack/unpackers.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

[[noreturn]] void RefuseDamagedHdf5() {
  throw InputError("the HDF5 file is cut off or damaged. Copy or save it again.");
}

class Hdf5Id {
 public:
  explicit Hdf5Id(hid_t id) : id_(id) {
    if (id < 0) RefuseDamagedHdf5();
  }
  Hdf5Id(const Hdf5Id&) = delete;
  Hdf5Id& operator=(const Hdf5Id&) = delete;
  ~Hdf5Id() { H5Idec_ref(id_); }

  hid_t operator*() const { return id_; }

 private:
  hid_t id_;
};

hid_t OpenHdf5(const std::string& path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  // A file must not have a library loaded, and its writer's lock must not keep a reader out.
  H5PLset_loading_state(0);
  const Hdf5Id access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(*access, false, true);
  return H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access);
}

// It follows no link to another file.
std::vector<std::string> DatasetsOf(hid_t file) {
  std::vector<std::string> paths;
  const auto note = [](hid_t /*root*/, const char* path, const H5O_info_t* info, void* list) -> herr_t {
    auto& found = *static_cast<std::vector<std::string>*>(list);
    if (info->type == H5O_TYPE_DATASET) found.emplace_back(path);
    return found.size() > kMostArrays ? 1 : 0;
  };
  if (H5Ovisit(file, H5_INDEX_NAME, H5_ITER_INC, note, &paths) < 0) RefuseDamagedHdf5();
  for (const std::string& path : paths) {
    const Hdf5Id dataset(H5Dopen2(file, path.c_str(), H5P_DEFAULT)), creation(H5Dget_create_plist(*dataset));
    if (H5Pget_external_count(*creation) > 0 || H5Pget_layout(*creation) == H5D_VIRTUAL)
      throw InputError(fmt::format("its array {} is kept in another file. Save all in one.", Quoted(path)));
  }
  return paths;
}

bool IsNumeric(H5T_class_t kind) { return kind == H5T_INTEGER || kind == H5T_FLOAT; }

// Nothing unless the dataset has a single number of that name.
std::optional<double> NumberAttribute(hid_t dataset, const char* name) {
  if (H5Aexists(dataset, name) <= 0) return std::nullopt;
  const Hdf5Id attribute(H5Aopen(dataset, name, H5P_DEFAULT)), type(H5Aget_type(*attribute)),
      space(H5Aget_space(*attribute));
  if (H5Sget_simple_extent_npoints(*space) != 1 || !IsNumeric(H5Tget_class(*type))) return std::nullopt;
  double value = 0;
  return H5Aread(*attribute, H5T_NATIVE_DOUBLE, &value) >= 0 ? std::optional(value) : std::nullopt;
}

// With commas between them, if there are several.
std::string TextsOfAttribute(hid_t object, const char* name) {
  constexpr hssize_t kMostTexts = 1000;
  if (H5Aexists(object, name) <= 0) return {};
  const Hdf5Id attribute(H5Aopen(object, name, H5P_DEFAULT)), type(H5Aget_type(*attribute)),
      space(H5Aget_space(*attribute));
  const hssize_t count = H5Sget_simple_extent_npoints(*space);
  if (H5Tget_class(*type) != H5T_STRING || count < 1 || count > kMostTexts) return {};
  std::vector<std::string> texts;
  if (H5Tis_variable_str(*type) > 0) {
    std::vector<char*> all(count);
    if (H5Aread(*attribute, *type, all.data()) < 0) return {};
    for (char* letters : all) {
      texts.emplace_back(letters != nullptr ? letters : "");
      H5free_memory(letters);
    }
  } else {
    const size_t size = H5Tget_size(*type);
    std::string all(count * size, '\0');
    if (H5Aread(*attribute, *type, all.data()) < 0) return {};
    for (size_t at = 0; at < all.size(); at += size)
      texts.push_back(all.substr(at, std::min(size, all.find('\0', at) - at)));
  }
  return std::string(Trim(Join(texts, ",")));
}

std::string UnitsOfObject(hid_t object) {
  for (const char* name : {"unit", "units", "Unit", "Units", "UNIT", "UNITS", "unit_string"}) {
    if (std::string units = TextsOfAttribute(object, name); !units.empty()) return units;
  }
  return {};
}

// Values may be packed, as NetCDF has it: value = stored * scale_factor + add_offset.
void ApplyAttributes(hid_t dataset, NamedArray& array) {
  array.unit = UnitsOfObject(dataset);
  const std::optional<double> empty = NumberAttribute(dataset, "_FillValue");
  const double factor = NumberAttribute(dataset, "scale_factor").value_or(1);
  const double offset = NumberAttribute(dataset, "add_offset").value_or(0);
  for (double& value : array.values) value = value == empty ? NAN : value * factor + offset;
}

std::vector<double> ValuesOfDataset(hid_t dataset, hid_t wanted, double count, const std::string& path) {
  CountArray(count);
  std::vector<double> values(static_cast<size_t>(count));
  if (!values.empty() && H5Dread(dataset, wanted, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0)
    throw InputError(fmt::format(
        "its array {} is damaged, or compressed by other means than gzip. Save it again.", Quoted(path)));
  return values;
}

void ReadDataset(hid_t file, const std::string& path, Contents& contents) {
  const Hdf5Id dataset(H5Dopen2(file, path.c_str(), H5P_DEFAULT)), type(H5Dget_type(*dataset)),
      space(H5Dget_space(*dataset));
  std::vector<hsize_t> sides(std::max(H5Sget_simple_extent_ndims(*space), 0));
  H5Sget_simple_extent_dims(*space, sides.data(), nullptr);
  std::erase(sides, 1);
  double count = H5Sget_simple_extent_type(*space) == H5S_NULL ? 0 : 1;
  for (const hsize_t side : sides) count *= static_cast<double>(side);
  const size_t slash = path.rfind('/');
  // The table of a compound type has a column for each member.
  if (H5Tget_class(*type) == H5T_COMPOUND && sides.size() <= 1) {
    const std::string units = UnitsOfObject(*dataset);
    const int members = H5Tget_nmembers(*type);
    for (int member = 0; member < members; ++member) {
      char* letters = H5Tget_member_name(*type, member);
      const std::string name = letters != nullptr ? letters : "";
      H5free_memory(letters);
      if (!IsNumeric(H5Tget_member_class(*type, member))) {
        contents.skipped.push_back(path + "/" + name);
        continue;
      }
      const Hdf5Id single(H5Tcreate(H5T_COMPOUND, sizeof(double)));
      H5Tinsert(*single, name.c_str(), 0, H5T_NATIVE_DOUBLE);
      contents.arrays.push_back({path, name, UnitOfPart(units, member, members), 1,
                                 ValuesOfDataset(*dataset, *single, count, path)});
    }
  } else if (IsNumeric(H5Tget_class(*type)) && sides.size() <= 2) {
    // HDF5 stores row by row, so this is the transpose. A table lies along the longer side either way.
    NamedArray& array = contents.arrays.emplace_back(NamedArray{
        slash == std::string::npos ? "" : path.substr(0, slash), path.substr(slash + 1), "",
        sides.size() == 2 ? sides[0] : 1, ValuesOfDataset(*dataset, H5T_NATIVE_DOUBLE, count, path)});
    ApplyAttributes(*dataset, array);
    if (array.unit.empty() && !array.group.empty() && IsNamedByItsGroup(array))
      array.unit = UnitsOfObject(*Hdf5Id(H5Gopen2(file, array.group.c_str(), H5P_DEFAULT)));

  } else {
    contents.skipped.push_back(path);
  }
}

}  // namespace

void RequireWholeHdf5(const std::string& path) { DatasetsOf(*Hdf5Id(OpenHdf5(path))); }

Contents UnpackHdf5(const std::string& path) {
  const Hdf5Id file(OpenHdf5(path));
  Contents contents;
  for (const std::string& dataset : DatasetsOf(*file)) ReadDataset(*file, dataset, contents);
  return contents;
}

}  // namespace matident
