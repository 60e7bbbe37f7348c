#include "client/readers/tdms_objects.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

constexpr uint32_t kTdmsDaqmx = 0xFFFFFFFF;

TdmsObject::Layout ReadDaqmxLayout(TdmsBytes& bytes, TdmsObject::Layout layout, bool digital) {
  // DAQmx numbers the types in its own way.
  constexpr std::array<uint32_t, 10> kTypes = {5, 1, 6, 2, 7, 3, 8, 4, 9, 10};
  const uint32_t scalers = bytes.Word();
  for (uint32_t k = 0; k < scalers; ++k) {
    const uint32_t type = bytes.Word(), buffer = bytes.Word(), place = bytes.Word();
    // The format of its samples, and the number of its scale.
    bytes.Take(digital ? 5 : 8);
    if (k > 0) continue;
    layout.type = type < kTypes.size() ? kTypes[type] : kTdmsTime;
    layout.buffer = buffer;
    layout.offset = digital ? place / 8 : place;

    if (digital) layout.bit = place % 8;
  }
  for (uint32_t count = bytes.Word(); count > 0; --count) layout.buffer_widths.push_back(bytes.Word());
  if (scalers == 0 || layout.buffer >= layout.buffer_widths.size() ||
      layout.offset + SizeOfTdmsType(layout.type) > layout.buffer_widths[layout.buffer])
    bytes.Refuse("a DAQmx channel lies outside its buffer");
  return layout;
}

TdmsObject::Layout ReadLayout(TdmsBytes& bytes, uint32_t index) {
  constexpr uint32_t kFormatChanging = 0x1269, kDigitalLine = 0x126A;
  constexpr uint64_t kMostInChunk = uint64_t{1} << 32U;
  TdmsObject::Layout layout{.type = bytes.Word()};
  if (bytes.Word() != 1) bytes.Refuse("a channel has several dimensions");
  layout.count = bytes.Unsigned(8);
  if (layout.count > kMostInChunk) bytes.Refuse("a channel's length is absurd");
  if (index == kFormatChanging || index == kDigitalLine)
    return ReadDaqmxLayout(bytes, layout, index == kDigitalLine);
  if (layout.type == kTdmsDaqmx || (layout.type != kTdmsText && SizeOfTdmsType(layout.type) == 0))
    bytes.Refuse("a channel is of a type that is not known");
  layout.bytes = layout.type == kTdmsText ? bytes.Unsigned(8) : layout.count * SizeOfTdmsType(layout.type);
  if (layout.bytes > 16 * kMostInChunk) bytes.Refuse("a channel's length is absurd");
  return layout;
}

// The 80 bits of an x87 number.
double ExtendedFloat(uint64_t mantissa, uint64_t head) {
  const double size =
      std::ldexp(static_cast<double>(mantissa), static_cast<int>(head & 0x7FFFU) - 16383 - 63);
  return (head & 0x8000U) != 0 ? -size : size;
}

}  // namespace

size_t SizeOfTdmsType(uint32_t type) {
  static const std::map<uint32_t, size_t> sizes = {
      {1, 1},    {2, 2},     {3, 4},    {4, 8},          {5, 1},        {6, 2},
      {7, 4},    {8, 8},     {9, 4},    {10, 8},         {11, 10},      {0x19, 4},
      {0x1A, 8}, {0x1B, 10}, {0x21, 1}, {kTdmsTime, 16}, {0x08000C, 8}, {0x10000D, 16}};
  const auto found = sizes.find(type);
  return found == sizes.end() ? 0 : found->second;
}

void TdmsBytes::Refuse(const char* fault) const {
  RefuseFile(source_, 0, "the TDMS file is cut off or damaged: {}. Copy or save it again.", fault);
}

std::string_view TdmsBytes::Take(uint64_t size) {
  if (size > rest_.size()) Refuse("a part ends early");
  const std::string_view taken = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return taken;
}

uint64_t TdmsBytes::Unsigned(size_t size) {
  const std::string_view bytes = Take(size);
  uint64_t value = 0;
  for (size_t i = 0; i < size; ++i)
    value = value << 8U | static_cast<unsigned char>(bytes[big_endian_ ? i : size - 1 - i]);
  return value;
}

double TdmsBytes::Number(uint32_t type) {
  switch (type) {
    case 1:
      return static_cast<int8_t>(Unsigned(1));
    case 2:
      return static_cast<int16_t>(Unsigned(2));
    case 3:
      return static_cast<int32_t>(Unsigned(4));
    case 4:
      return static_cast<double>(static_cast<int64_t>(Unsigned(8)));
    case 9:
    case 0x19:
      return std::bit_cast<float>(Word());
    case 10:
    case 0x1A:
      return std::bit_cast<double>(Unsigned(8));
    case 11:
    case 0x1B: {
      const uint64_t first = Unsigned(big_endian_ ? 2 : 8), second = Unsigned(big_endian_ ? 8 : 2);
      return big_endian_ ? ExtendedFloat(second, first) : ExtendedFloat(first, second);
    }
    case kTdmsTime: {
      uint64_t fraction = Unsigned(8), seconds = Unsigned(8);
      if (big_endian_) std::swap(fraction, seconds);
      return static_cast<double>(static_cast<int64_t>(seconds)) +
             std::ldexp(static_cast<double>(fraction), -64);
    }
    default:
      break;
  }
  if (SizeOfTdmsType(type) == 0) Refuse("a value is of a type that is not known");
  if (type <= 0x21) return static_cast<double>(Unsigned(SizeOfTdmsType(type)));
  Take(SizeOfTdmsType(type));
  return NAN;
}

TdmsObject::TdmsObject(std::string_view path) {
  std::string* part = nullptr;
  bool quoted = false;
  for (size_t i = 0; i < path.size(); ++i) {
    const bool doubled = quoted && path.substr(i).starts_with("''");
    if (path[i] == '\'' && !doubled) {
      quoted = !quoted;
      if (quoted) part = part == nullptr ? &group : &name;
    } else if (quoted) {
      *part += path[i];
      i += doubled ? 1 : 0;
    }
  }
}

void TdmsObject::Update(TdmsBytes& bytes) {
  constexpr uint32_t kNoData = 0xFFFFFFFF, kAsBefore = 0;
  constexpr size_t kMostProperties = 10000;
  const uint32_t index = bytes.Word();
  has_data = index != kNoData;
  if (has_data && index != kAsBefore) layout = ReadLayout(bytes, index);
  if (has_data && !layout) bytes.Refuse("a channel refers to a layout that it never had");
  for (uint32_t count = bytes.Word(); count > 0; --count) {
    const std::string property = Printable(bytes.Text(), 200);
    const uint32_t type = bytes.Word();
    if (type == kTdmsText) {
      texts[property] = bytes.Text().substr(0, 200);
    } else {
      numbers[property] = bytes.Number(type);
    }
    if (texts.size() + numbers.size() > kMostProperties) bytes.Refuse("an object has over 10,000 properties");
  }
}

std::string TdmsObject::Text(const std::string& property) const {
  const auto found = texts.find(property);
  return found == texts.end() ? "" : found->second;
}

std::optional<double> TdmsObject::Number(const std::string& property) const {
  const auto found = numbers.find(property);
  return found == numbers.end() ? std::nullopt : std::optional(found->second);
}

bool TdmsObject::Scale(std::vector<double>& raw) const {
  constexpr double kMostScales = 20, kMostCoefficients = 20;
  if (Text("NI_Scaling_Status") == "scaled") return true;
  // The last scale gives the values, and each names the one that it takes its input from.
  std::vector<std::vector<double>> polynomials;
  for (double scale = Number("NI_Number_Of_Scales").value_or(0) - 1; scale >= 0 && scale < kMostScales;) {
    const std::string stem = fmt::format("NI_Scale[{}]_", scale), type = Text(stem + "Scale_Type");
    // DAQmx's own first scale is the raw value.
    if (type.empty()) break;
    if ((type != "Linear" && type != "Polynomial") || static_cast<double>(polynomials.size()) > kMostScales)
      return false;
    std::vector<double>& coefficients = polynomials.emplace_back();
    if (type == "Linear")
      coefficients = {Number(stem + "Linear_Y_Intercept").value_or(0),
                      Number(stem + "Linear_Slope").value_or(1)};
    for (int k = 0; type == "Polynomial" && k < kMostCoefficients; ++k) {
      const std::optional<double> coefficient = Number(fmt::format("{}Polynomial_Coefficients[{}]", stem, k));
      if (coefficient) coefficients.push_back(*coefficient);
    }
    scale = Number(stem + type + "_Input_Source").value_or(-1);
  }
  std::ranges::reverse(polynomials);
  for (const std::vector<double>& coefficients : polynomials) {
    for (double& value : raw) {
      double sum = 0;
      for (size_t k = coefficients.size(); k-- > 0;) sum = sum * value + coefficients[k];
      value = sum;
    }
  }
  return true;
}

}  // namespace matident
