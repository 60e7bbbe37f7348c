#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

struct sqlite3;

namespace matident {

// One SQLite connection, whose commits are synced. Not thread-safe. A failed call throws.
class Database {
 public:
  struct Blob {
    std::string_view bytes;
  };
  using Value = std::variant<int64_t, std::string_view, Blob>;
  using Row = std::vector<std::string>;

  explicit Database(const std::filesystem::path& path);

  // Runs one statement as one transaction, with `values` for its question marks. Numbers come back as text.
  std::vector<Row> Run(const std::string& sql, std::initializer_list<Value> values = {});
  // Runs several statements as one transaction.
  void RunScript(const std::string& sql);

 private:
  void Check(int code) const;

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace matident
