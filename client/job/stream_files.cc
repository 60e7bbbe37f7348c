#include "client/job/stream_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/csv_cell.h"
#include "core/base/text.h"
#include "core/job/data/raw_files.h"

namespace matident {
namespace {

std::ofstream Create(const std::filesystem::path& path) {
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
  return std::ofstream(path, std::ios::binary);
}

void RequireWritten(std::ofstream& file, const std::filesystem::path& path) {
  if (!file.flush()) throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

}  // namespace

TableWriter::TableWriter(const std::filesystem::path& path) : path_(path), file_(Create(path)) {}

void TableWriter::Write(const v1::Rows& rows, const std::function<bool(int)>& keeps) {
  if (names_.empty()) {
    std::vector<std::string> cells;
    for (const v1::Column& column : rows.columns()) {
      names_.push_back(column.name());
      // Even empty brackets say that the name holds no unit.
      cells.push_back(CsvCell(InertText(Printable(column.name() + " [" + column.unit() + "]"))));
    }
    file_ << Join(cells, ",") << '\n';
  }
  std::vector<const v1::Column*> columns;
  for (const std::string& name : names_) {
    const auto found = std::ranges::find(rows.columns(), name, &v1::Column::name);
    columns.push_back(found == rows.columns().end() ? nullptr : &*found);
  }
  std::string text;
  for (int row = 0; !rows.columns().empty() && row < rows.columns(0).values_size(); ++row) {
    if (keeps && !keeps(row)) continue;
    for (const v1::Column* column : columns) {
      const double value = column != nullptr ? column->values(row) : NAN;
      text += std::isnan(value) ? "NaN," : fmt::format("{},", value);
    }
    text.back() = '\n';
  }
  file_ << text;
}

void TableWriter::Close() { RequireWritten(file_, path_); }

void WriteWholeFile(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream file = Create(path);
  file << bytes;
  RequireWritten(file, path);
}

void WritePiece(const v1::FilePiece& piece, const std::filesystem::path& folder) {
  RequireRawPath(piece.path());
  const std::filesystem::path path = folder / piece.path();
  std::filesystem::create_directories(path.parent_path());
  if (piece.restart()) std::filesystem::remove(path);
  if (!(std::ofstream(path, std::ios::binary | std::ios::app) << piece.content() << std::flush))
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

}  // namespace matident
