#include "server/store/checksum.h"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <bit>
#include <cmath>
#include <map>
#include <span>

namespace matident {
namespace {

class Sha256 {
 public:
  Sha256() { Require(context_ != nullptr && EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) == 1); }

  void Add(std::string_view bytes) {
    Require(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()) == 1);
  }

  // There are many NaNs, and clients differ in theirs.
  void Add(std::span<const double> values) {
    static_assert(std::endian::native == std::endian::little);
    std::vector<double> plain(values.begin(), values.end());
    std::ranges::replace_if(
        plain, [](double value) { return std::isnan(value); }, std::numeric_limits<double>::quiet_NaN());
    Add(std::string_view(reinterpret_cast<const char*>(plain.data()), values.size_bytes()));
  }

  std::string Finish() {
    std::array<unsigned char, 32> hash{};
    Require(EVP_DigestFinal_ex(context_.get(), hash.data(), nullptr) == 1);
    return fmt::format("{:02x}", fmt::join(hash, ""));
  }

 private:
  static void Require(bool holds) {
    if (!holds) throw std::runtime_error("OpenSSL cannot compute a checksum");
  }

  std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

}  // namespace

v1::Checksum ChecksumOf(ChunkReader& chunks) {
  Sha256 whole;
  std::map<std::string, Sha256> columns;
  uint64_t count = 0;
  double rows = 0;
  for (v1::Chunk chunk; chunks.Next(chunk);) {
    whole.Add(chunk.file_part());
    const v1::Rows& table = chunk.has_frame_part() ? chunk.frame_part().points() : chunk.rows();
    for (const v1::Column& column : table.columns())
      columns[column.name() + " [" + column.unit() + "]"].Add(
          {column.values().data(), static_cast<size_t>(column.values_size())});
    const int length = table.columns().empty() ? 0 : table.columns(0).values_size();
    rows += length;
    if (!chunk.has_frame_part()) {
      count += chunk.file_part().size() + length;
    } else if (!chunk.frame_part().continues()) {
      columns["frames"].Add(std::array{chunk.frame_part().time(), rows});
      ++count;
    }
  }
  for (auto& [name, hash] : columns) whole.Add(name + " " + hash.Finish() + "\n");
  v1::Checksum checksum;
  checksum.set_sha256(whole.Finish());
  checksum.set_count(count);
  return checksum;
}

v1::Checksum ChecksumOfRaw(ChunkReader& chunks, google::protobuf::RepeatedPtrField<v1::Checksum>& files) {
  std::map<std::string, std::pair<Sha256, uint64_t>> so_far;
  for (v1::Chunk chunk; chunks.Next(chunk);) {
    const v1::FilePiece& piece = chunk.file_piece();
    if (piece.restart()) so_far.erase(piece.path());
    auto& [hash, size] = so_far[piece.path()];
    hash.Add(piece.content());
    size += piece.content().size();
  }
  Sha256 whole;
  v1::Checksum checksum;
  for (auto& [path, state] : so_far) {
    v1::Checksum& file = *files.Add();
    file.set_stream(path);
    file.set_sha256(state.first.Finish());
    file.set_count(state.second);
    whole.Add(path + " " + file.sha256() + "\n");
    checksum.set_count(checksum.count() + file.count());
  }
  checksum.set_sha256(whole.Finish());
  return checksum;
}

}  // namespace matident
