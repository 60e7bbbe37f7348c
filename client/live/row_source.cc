#include "client/live/row_source.h"

#include <algorithm>

#include "client/live/growing_table.h"
#include "client/readers/array_table.h"
#include "client/readers/file_kind.h"
#include "client/readers/files.h"
#include "client/readers/tdms_file.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

namespace fs = std::filesystem;

// The rows of a table in memory.
class StoredRows final : public RowSource {
 public:
  explicit StoredRows(Table table = {}) : table_(std::move(table)) {}

  std::optional<Table> NextRow() override {
    if (Ended()) return std::nullopt;
    Table row{.source = table_.SourceOf(next_), .lines = {table_.lines[next_]}, .dialect = table_.dialect};
    for (const TableColumn& column : table_.columns) {
      TableColumn& cell = row.columns.emplace_back(TableColumn{column.name,
                                                               column.unit,
                                                               {column.values[next_]},
                                                               {},
                                                               column.fault,
                                                               column.clock,
                                                               column.aliases,
                                                               column.computed});
      if (!column.texts.empty()) cell.texts = {column.texts[next_]};
    }
    ++next_;
    return row;
  }
  void StopGrowing() override {}
  bool Ended() const override { return next_ == table_.lines.size(); }
  size_t bytes() const override { return next_; }

 private:
  Table table_;
  size_t next_ = 0;
};

class GrowingTdms final : public RowSource {
 public:
  GrowingTdms(const fs::path& path, TableOptions table, const FeedOptions& options, TableCheck check)
      : path_(path),
        name_(Printable(path.string())),
        table_(std::move(table)),
        options_(options),
        check_(std::move(check)),
        tdms_(name_) {}

  std::optional<Table> NextRow() override {
    while (rows_.Ended() && !ended_ && ReadMore()) {
    }
    return rows_.NextRow();
  }
  void StopGrowing() override { stopped_ = true; }
  bool Ended() const override { return ended_ && rows_.Ended(); }
  size_t bytes() const override { return tdms_.position(); }
  unsigned restarts() const override { return restarts_; }

 private:
  // False if there was nothing new.
  bool ReadMore() {
    constexpr size_t kValuesAtOnce = 1000000;
    std::ifstream file(path_, std::ios::binary);
    if (std::error_code error; file && fs::file_size(path_, error) < tdms_.position()) {
      tdms_ = TdmsFile(name_);
      ++restarts_;
    }
    const uint64_t before = tdms_.position();
    const bool whole = tdms_.Advance(file, kValuesAtOnce);
    if (tdms_.position() > before) {
      Offer(tdms_.Take(true));
      return true;
    }
    ended_ = stopped_;
    if (!ended_ || before == 0) return false;
    const auto is_needed = [&](const NamedArray& array) { return group_ == array.group; };
    if (!whole || std::ranges::any_of(tdms_.Take(false).arrays, is_needed))
      options_.remark(v1::DATA_NOTE_KIND_LOST, name_ + ": its last rows are half written, and are left out.");
    if (!group_ && fault_) throw InputError(*fault_);
    return false;
  }

  // The first set of channels that has what the job needs. Others may be written before it, or in turns with
  // it.
  void Offer(const Contents& contents) {
    TableOptions choice = table_;
    for (choice.block = 1; choice.block <= contents.arrays.size(); ++choice.block) {
      try {
        Table table = TableOfArrays(contents, name_, choice);
        check_(table);
        const std::string path =
            table.columns.back().aliases.empty() ? "" : table.columns.back().aliases.back();
        const std::string group = path.substr(0, path.rfind('/'));
        if (group != group_.value_or(group)) continue;
        group_ = group;
        for (long& line : table.lines) line += lines_;
        lines_ += std::ssize(table.lines);
        rows_ = StoredRows(std::move(table));
        return;
      } catch (const InputError& error) {
        if (choice.block == 1 && !group_) fault_ = error;
      }
    }
    // The job has asked for what is not there.
    constexpr int kPatience = 200;
    if (!group_ && fault_ && ++offers_ > kPatience) throw InputError(*fault_);
  }

  fs::path path_;
  std::string name_;
  TableOptions table_;
  const FeedOptions& options_;
  TableCheck check_;
  TdmsFile tdms_;
  StoredRows rows_;
  std::optional<std::string> group_;
  std::optional<InputError> fault_;
  long lines_ = 0;
  int offers_ = 0;
  unsigned restarts_ = 0;
  bool stopped_ = false, ended_ = false;
};

}  // namespace

std::unique_ptr<RowSource> OpenRows(const SourceFiles& files, bool times, const FeedOptions& options,
                                    TableCheck check) {
  const v1::DataSource& source = files.source();
  const std::string& name = times ? source.times() : source.table();
  const fs::path path = name == "-" ? "-" : files.Resolve(name);
  const std::string head = name == "-" ? "" : HeadOfFile(path);
  const FileKind kind = KindOfFile(head, Printable(path.string()));
  const bool several = !times && (!source.append().empty() || name.find_first_of("*?") != std::string::npos);
  if (several && options.grows)
    RefuseKey(files.key(),
              "a record in several files cannot be followed. Push one after the other, with --keep-open.");
  if (options.grows &&
      (kind == FileKind::kTdms || (head.empty() && Lowercase(path.extension().string()) == ".tdms")))
    return std::make_unique<GrowingTdms>(path, files.options(), options, std::move(check));
  if (options.grows || (kind == FileKind::kText && !several))
    return std::make_unique<GrowingTable>(path, files.options(), options, std::move(check));
  Table table = times ? files.Read(path, true) : files.ReadRecord();
  check(table);
  return std::make_unique<StoredRows>(std::move(table));
}

}  // namespace matident
