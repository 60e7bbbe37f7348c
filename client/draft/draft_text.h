// A job file as it is being written.
#pragma once

#include "client/draft/test_set.h"

namespace matident {

class DraftText {
 public:
  // Its paths are relative to `folder`. Without `comments` it has no marks either.
  DraftText(std::filesystem::path folder, bool comments) : folder_(std::move(folder)), comments_(comments) {}

  const std::string& text() const { return text_; }

  void Line(const std::string& line, const std::string& comment = {});
  // The line is marked unless `doubt` is empty.
  void Guess(const std::string& line, const std::string& doubt);
  // `key: value` for a stated size, and else a guess.
  void Size(const std::string& key, std::optional<double> stated, double guess);
  // The entry "machine" of an experiment's data. With `timed`, a table without a clock gets a rate.
  void Machine(const Survey::File& file, const Statements& given, bool timed);
  // Adds to that entry the column `name`, which is `operation` with the channel's column on its right.
  // Returns a reference to it.
  std::string Compute(const std::string& name, const std::string& operation, const Survey::File& file,
                      const CurveChannel& channel);

  std::string Path(const std::filesystem::path& path) const;
  static std::string Text(const std::string& text);
  static std::string Reference(const TableColumn& column) { return Text("machine." + column.name); }
  // With its factor, from its first row if `zeroed`, and with any `corrections`, which begin with a comma.
  static std::string Signal(const CurveChannel& channel, bool zeroed = false,
                            const std::string& corrections = {});
  // What to check of it.
  static std::string DoubtOf(const CurveChannel& channel);

 private:
  std::filesystem::path folder_;
  bool comments_;
  std::string text_;
};

}  // namespace matident
