#include "client/unpack/biff_cells.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "client/unpack/sheet_text.h"

namespace matident {
namespace {

using std::string_view_literals::operator""sv;

std::string_view PartOfBook(std::string_view bytes, uint64_t offset, uint64_t size) {
  if (offset + size > bytes.size()) RefuseDamagedWorkbook();
  return bytes.substr(offset, size);
}

uint64_t LittleEndian(std::string_view bytes, uint64_t offset, size_t size) {
  const std::string_view part = PartOfBook(bytes, offset, size);
  uint64_t value = 0;
  for (size_t i = size; i-- > 0;) value = value << 8U | static_cast<unsigned char>(part[i]);
  return value;
}

constexpr uint64_t kLastSector = 0xFFFFFFFA;

// The `table` has the number of the sector that follows each one.
std::string SectorChain(std::string_view sectors, size_t size, std::string_view table, uint64_t sector) {
  std::string bytes;
  for (; sector <= kLastSector; sector = LittleEndian(table, 4 * sector, 4)) {
    if (sector * size >= sectors.size() || bytes.size() > sectors.size()) RefuseDamagedWorkbook();
    bytes += sectors.substr(sector * size, size);
  }
  return bytes;
}

// A compound file is a small file system, and the records are its file "Workbook", or "Book" before Excel 97.
std::string RecordsOfBook(std::string_view file) {
  constexpr size_t kEntryBytes = 128, kMiniSector = 64, kMiniLimit = 4096;
  const size_t size = LittleEndian(file, 30, 2) == 12 ? 4096 : 512;
  const std::string_view sectors = file.substr(PartOfBook(file, 0, size).size());
  std::string table_sectors(file.substr(76, 512 - 76)), table;
  for (uint64_t next = LittleEndian(file, 68, 4);
       next <= kLastSector && table_sectors.size() < file.size();) {
    const std::string_view more = PartOfBook(sectors, next * size, size);
    table_sectors += more.substr(0, size - 4);
    next = LittleEndian(more, size - 4, 4);
  }
  for (uint64_t k = 0; k < LittleEndian(file, 44, 4) && table.size() < file.size(); ++k)
    table += PartOfBook(sectors, LittleEndian(table_sectors, 4 * k, 4) * size, size);
  const auto chain = [&](uint64_t first) { return SectorChain(sectors, size, table, first); };

  const std::string folder = chain(LittleEndian(file, 48, 4));
  for (size_t at = 0; at + kEntryBytes <= folder.size(); at += kEntryBytes) {
    const std::string_view entry = PartOfBook(folder, at, kEntryBytes);
    if (!entry.starts_with("W\0o\0r\0k\0b\0o\0o\0k\0\0"sv) && !entry.starts_with("B\0o\0o\0k\0\0"sv))
      continue;
    const uint64_t first = LittleEndian(entry, 116, 4), length = LittleEndian(entry, 120, 4);
    if (length >= kMiniLimit) return chain(first).substr(0, length);
    return SectorChain(chain(LittleEndian(folder, 116, 4)), kMiniSector, chain(LittleEndian(file, 60, 4)),
                       first)
        .substr(0, length);
  }
  return {};
}

// The upper 30 bits are an integer or the head of a double. The lower two say which, and whether it is in
// hundredths.
double NumberOfRk(uint64_t rk) {
  const double value =
      (rk & 2U) != 0 ? static_cast<int32_t>(rk) >> 2 : std::bit_cast<double>((rk & ~uint64_t{3}) << 32U);
  return (rk & 1U) != 0 ? value / 100 : value;
}

class BiffReader {
 public:
  BiffCells Read(std::string_view records) {
    for (size_t at = 0; at + 4 <= records.size();) {
      const std::string_view body = records.substr(at + 4, LittleEndian(records, at + 2, 2));
      Take(LittleEndian(records, at, 2), body, at);
      at += 4 + body.size();
    }
    // A library that cannot compute stores an empty text for each formula.
    for (auto& [sheet, place] : computed_ ? decltype(blanks_)() : blanks_)
      cells_.sheets[sheet][place].kind = BiffCell::Kind::kUncomputed;
    return std::move(cells_);
  }

 private:
  enum Record : uint64_t {
    kFormula = 0x06,
    kDateMode = 0x22,
    kSheet = 0x85,
    kMulRk = 0xBD,
    kStyle = 0xE0,
    kNumber = 0x203,
    kError = 0x205,
    kRk = 0x27E,
    kFormat = 0x41E,
    kBegin = 0x809
  };

  void Take(uint64_t type, std::string_view body, size_t offset) {
    const auto word = [&](size_t at) { return static_cast<unsigned>(LittleEndian(body, at, 2)); };
    if (type == kBegin) {
      if (offset == 0) unicode_ = word(0) >= 0x600;
      if (const auto found = sheet_at_.find(offset); found != sheet_at_.end()) sheet_ = found->second;
    } else if (type == kDateMode) {
      cells_.from_1904 = word(0) != 0;
    } else if (type == kSheet && LittleEndian(body, 5, 1) == 0) {
      sheet_at_[LittleEndian(body, 0, 4)] = cells_.sheets.size();
      cells_.sheets.emplace_back();
    } else if (type == kFormat) {
      codes_[word(0)] = CodeOf(body);
    } else if (type == kStyle) {
      cells_.formats.push_back(NumberFormat::Of(word(2), codes_[word(2)]));
    } else if (type == kNumber) {
      PutNumber(word(0), word(2), word(4), std::bit_cast<double>(LittleEndian(body, 6, 8)));
    } else if (type == kRk || type == kMulRk) {
      for (size_t at = 4; at + 6 <= body.size(); at += 6)
        PutNumber(word(0), word(2) + (at - 4) / 6, word(at), NumberOfRk(LittleEndian(body, at + 2, 4)));
    } else if (type == kError && LittleEndian(body, 7, 1) != 0) {
      Put(word(0), word(2), {BiffCell::Kind::kMissing});
    } else if (type == kFormula) {
      TakeFormula({word(0), word(2)}, word(4), LittleEndian(body, 6, 8));
    }
  }

  std::string CodeOf(std::string_view body) const {
    if (!unicode_) return std::string(body.substr(PartOfBook(body, 0, 3).size()));
    const size_t width = (LittleEndian(body, 4, 1) & 1U) + 1;
    std::string code;
    for (size_t at = 5; at + width <= body.size(); at += width) {
      const uint64_t letter = LittleEndian(body, at, width);
      // Of the letters beyond ASCII, a unit needs only the micro sign.
      code += letter < 0x80                       ? std::string(1, static_cast<char>(letter))
              : letter == 0xB5 || letter == 0x3BC ? "u"
                                                  : "?";
    }
    return code;
  }

  // A result that is no number has its kind in the lowest byte.
  void TakeFormula(std::pair<unsigned, unsigned> place, size_t style, uint64_t result) {
    constexpr uint64_t kNoNumber = 0xFFFF, kEmptyText = 3;
    const bool number = result >> 48U != kNoNumber;
    Put(place.first, place.second,
        {number ? BiffCell::Kind::kNumber : BiffCell::Kind::kMissing, std::bit_cast<double>(result),
         FormatOf(style)});
    if (!number && (result & 0xFFU) == kEmptyText) {
      blanks_.emplace_back(sheet_, place);
    } else {
      computed_ = true;
    }
  }

  size_t FormatOf(size_t style) const {
    if (style >= cells_.formats.size()) RefuseDamagedWorkbook();
    return style;
  }

  void PutNumber(unsigned row, unsigned column, size_t style, double value) {
    const NumberFormat& format = cells_.formats[FormatOf(style)];
    if (format.kind != NumberFormat::Kind::kPlain || !format.unit.empty())
      Put(row, column, {BiffCell::Kind::kNumber, value, style});
  }

  void Put(unsigned row, unsigned column, const BiffCell& cell) {
    if (sheet_ >= cells_.sheets.size()) RefuseDamagedWorkbook();
    cells_.sheets[sheet_][{row, column}] = cell;
  }

  BiffCells cells_;
  std::map<unsigned, std::string> codes_;
  std::map<uint64_t, size_t> sheet_at_;  // By the offset of its first record.
  std::vector<std::pair<size_t, std::pair<unsigned, unsigned>>> blanks_;
  size_t sheet_ = 0;
  bool unicode_ = true, computed_ = false;
};

}  // namespace

BiffCells ReadBiffCells(const std::string& file) { return BiffReader().Read(RecordsOfBook(file)); }

}  // namespace matident
