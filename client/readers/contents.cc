#include "client/readers/contents.h"

#include <istream>
#include <ostream>
#include <type_traits>

#include "core/base/text.h"

namespace matident {
namespace {

// `move` reads or writes so many bytes, so that one description of the layout serves both ways.
template <typename Move, typename Item>
void Transfer(const Move& move, Item& item) {
  using Plain = std::remove_const_t<Item>;
  const auto all = [&](auto&... parts) { (Transfer(move, parts), ...); };
  if constexpr (std::is_same_v<Plain, size_t>) {
    move(&item, sizeof item);
  } else if constexpr (std::is_same_v<Plain, Contents>) {
    all(item.sheets, item.arrays, item.skipped);
  } else if constexpr (std::is_same_v<Plain, Sheet>) {
    all(item.name, item.text, item.shown_units);
  } else if constexpr (std::is_same_v<Plain, NamedArray>) {
    all(item.group, item.name, item.unit, item.columns, item.values);
  } else {
    size_t count = item.size();
    all(count);
    if constexpr (!std::is_const_v<Item>) item.resize(count);
    if constexpr (std::is_arithmetic_v<typename Plain::value_type>) {
      move(item.data(), count * sizeof item[0]);
    } else {
      for (auto& element : item) all(element);
    }
  }
}

}  // namespace

bool IsNamedByItsGroup(const NamedArray& array) {
  const bool vector = array.columns == 1 || array.columns == array.values.size();
  return vector && !array.group.empty() && FindName({"values", "value", "data", "samples"}, array.name);
}

std::string UnitOfPart(const std::string& units, size_t part, size_t parts) {
  const std::vector<std::string_view> list = Split(units, ',');
  return list.size() == parts ? std::string(Trim(list[part])) : units;
}

void WriteContents(const Contents& contents, std::ostream& output) {
  Transfer(
      [&](const void* bytes, size_t count) {
        output.write(static_cast<const char*>(bytes), static_cast<std::streamsize>(count));
      },
      contents);
}

bool ReadContents(std::istream& input, Contents& contents) {
  Transfer([&](void* bytes,
               size_t count) { input.read(static_cast<char*>(bytes), static_cast<std::streamsize>(count)); },
           contents);
  return input.good();
}

}  // namespace matident
