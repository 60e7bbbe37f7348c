#include "core/base/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <optional>
#include <string_view>

#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// Null for text of single bytes.
const char* WideEncoding(std::string_view bytes) {
  using std::string_view_literals::operator""sv;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, digits and Latin letters leave every other byte zero.
  const size_t pairs = std::min<size_t>(bytes.size() / 2, 256);
  size_t little = 0;
  size_t big = 0;
  for (size_t i = 0; i < pairs; ++i) {
    little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0 ? 1 : 0;
    big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0 ? 1 : 0;
  }
  return 2 * little > pairs ? "UTF-16LE" : 2 * big > pairs ? "UTF-16BE" : nullptr;
}

std::optional<std::string> ConvertToUtf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

void UnifyLineEnds(std::string& text) {
  size_t out = text.find('\r');
  if (out == std::string::npos) return;
  for (size_t in = out; in < text.size(); ++in) {
    if (text[in] != '\r') {
      text[out++] = text[in];
    } else if (in + 1 == text.size() || text[in + 1] != '\n') {
      text[out++] = '\n';
    }
  }
  text.resize(out);
}

}  // namespace

std::string DecodeText(std::string bytes, const std::string& file) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  const char* wide = WideEncoding(bytes);
  if (wide != nullptr || !IsUtf8(bytes)) {
    std::optional<std::string> text = ConvertToUtf8(bytes, wide != nullptr ? wide : "WINDOWS-1252");
    // Windows-1252 leaves five bytes undefined.
    if (!text && wide == nullptr) text = ConvertToUtf8(bytes, "ISO-8859-1");
    if (!text) RefuseFile(file, 0, "the text is cut off or damaged. Export the file again.");
    bytes = std::move(*text);
  }
  while (bytes.starts_with(kMark)) bytes.erase(0, kMark.size());
  // The end-of-file mark of DOS programs.
  if (bytes.ends_with('\x1A')) bytes.pop_back();
  UnifyLineEnds(bytes);
  return bytes;
}

}  // namespace matident
