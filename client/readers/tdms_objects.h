// The metadata of National Instruments' TDMS files, after "TDMS File Format Internal Structure".
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace matident {

// Takes numbers and texts from the front of some bytes. Throws InputError at their end.
class TdmsBytes {
 public:
  TdmsBytes(std::string_view bytes, bool big_endian, const std::string& source)
      : rest_(bytes), big_endian_(big_endian), source_(source) {}

  uint64_t Unsigned(size_t size);
  uint32_t Word() { return static_cast<uint32_t>(Unsigned(4)); }
  std::string_view Take(uint64_t size);
  std::string_view Text() { return Take(Word()); }
  // A value of one of the format's types. A time stamp is in seconds since 1904, and what is no real number
  // is NaN.
  double Number(uint32_t type);
  [[noreturn]] void Refuse(const char* fault) const;

 private:
  std::string_view rest_;
  bool big_endian_;
  const std::string& source_;
};

inline constexpr uint32_t kTdmsText = 0x20, kTdmsTime = 0x44;
// In bytes. 0 for text, and for a type that is not known.
size_t SizeOfTdmsType(uint32_t type);

// A file, a group or a channel.
struct TdmsObject {
  // How a channel's values lie in one chunk of a segment.
  struct Layout {
    uint32_t type = 0;
    uint64_t count = 0, bytes = 0;
    // DAQmx writes buffers of rows, in which each channel has its place.
    std::vector<uint64_t> buffer_widths;
    uint32_t buffer = 0, offset = 0;
    std::optional<uint32_t> bit;  // Of a digital line.
  };

  std::string group, name;  // A channel has both.
  std::map<std::string, double> numbers;
  std::map<std::string, std::string> texts;
  std::optional<Layout> layout;
  bool has_data = false;       // In the present segment.
  std::vector<double> values;  // Unscaled, and not yet handed over.
  uint64_t handed_over = 0;

  // From a path such as "/'Group'/'Channel'".
  explicit TdmsObject(std::string_view path);
  // What follows its path in a segment's metadata.
  void Update(TdmsBytes& bytes);
  std::string Text(const std::string& property) const;
  std::optional<double> Number(const std::string& property) const;
  // Applies the scales among its properties. False for a kind of scale that is not known.
  bool Scale(std::vector<double>& raw) const;
};

}  // namespace matident
