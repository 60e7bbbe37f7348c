#pragma once

#include <filesystem>
#include <string>

#include "client/readers/notify.h"
#include "client/readers/table.h"
#include "core/base/units.h"
#include "matident/v1/job.pb.h"

namespace matident {

// Opens the files of one entry of an experiment's data, as its keys say. Throws InputError.
class SourceFiles {
 public:
  // `key` is the entry's own.
  SourceFiles(v1::DataSource source, std::string key, std::filesystem::path folder, UnitSystem units,
              ReadingNotes notes);

  const v1::DataSource& source() const { return source_; }
  const std::string& key() const { return key_; }
  const UnitSystem& units() const { return units_; }
  std::filesystem::path Resolve(const std::string& path) const;
  TableOptions options() const;

  // The table, from all its files.
  Table ReadRecord() const;
  // One file of it, or a frame. With `times`, the table of the frames' times.
  Table Read(const std::filesystem::path& path, bool times = false) const;
  // Gives the columns the job's `units`, and adds those of `compute`. With `lenient`, the job may name
  // columns that the table lacks.
  void Prepare(Table& table, bool lenient) const;
  // The column that the job has chosen for a role, or else the usual one.
  const TableColumn* Role(const Table& table, const std::string& role, bool required) const;
  // `key` is where the job names it.
  const TableColumn& Named(const Table& table, const std::string& name, const std::string& key) const;

  void NoteRead(const std::string& message) const;
  void NoteLeftOut(const Table& table, const std::string& message) const;
  // How a vendor's file, and the units in the names of these `columns`, are understood.
  void NoteReading(const Table& table, const std::vector<std::string>& columns) const;
  // The same, with its messages going there.
  SourceFiles Telling(ReadingNotes notes) const;
  const std::filesystem::path& folder() const { return folder_; }

 private:
  void SetUnits(Table& table, bool lenient) const;
  void Compute(Table& table, const std::string& name, std::vector<std::string>& open) const;

  v1::DataSource source_;
  std::string key_;
  std::filesystem::path folder_;
  UnitSystem units_;
  ReadingNotes notes_;
};

}  // namespace matident
