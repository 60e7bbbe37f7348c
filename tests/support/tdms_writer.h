// Writes TDMS segments, after NI's "TDMS File Format Internal Structure".
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <vector>

namespace matident {

struct TdmsWriter {
  struct Channel {
    std::string name, unit;
    std::vector<double> values;
  };

  bool interleaved = false, big_endian = false;
  double interval = 0;  // Of waveforms.

  // Without `described`, it holds the values alone, laid out as in the segment before.
  std::string Segment(const std::vector<Channel>& channels, bool described = true) const {
    std::string metadata = described ? Bytes<uint32_t>(channels.size()) : "", data;
    for (const Channel& channel : channels) metadata += described ? Description(channel) : "";
    const size_t rows = channels[0].values.size();
    for (size_t k = 0; k < rows * channels.size(); ++k) {
      data += Bytes(interleaved ? channels[k % channels.size()].values[k / channels.size()]
                                : channels[k / rows].values[k % rows]);
    }
    const uint32_t flags = (described ? 6 : 0) + 8 + (interleaved ? 32 : 0) + (big_endian ? 64 : 0);
    return "TDSm" + TdmsWriter{}.Bytes(flags) + Bytes<uint32_t>(4713) +
           Bytes<uint64_t>(metadata.size() + data.size()) + Bytes<uint64_t>(metadata.size()) + metadata +
           data;
  }

  std::string Description(const Channel& channel) const {
    constexpr uint32_t kIndexBytes = 20, kDouble = 10, kText = 0x20;
    return Text("/'test'/'" + channel.name + "'") + Bytes(kIndexBytes) + Bytes(kDouble) + Bytes<uint32_t>(1) +
           Bytes<uint64_t>(channel.values.size()) + Bytes<uint32_t>(2) + Text("unit_string") + Bytes(kText) +
           Text(channel.unit) + Text("wf_increment") + Bytes(kDouble) + Bytes(interval);
  }

  std::string Text(const std::string& text) const { return Bytes<uint32_t>(text.size()) + text; }

  template <typename Number>
  std::string Bytes(Number number) const {
    auto bytes = std::bit_cast<std::array<char, sizeof number>>(number);
    if (big_endian) std::ranges::reverse(bytes);
    return {bytes.begin(), bytes.end()};
  }
};

}  // namespace matident
