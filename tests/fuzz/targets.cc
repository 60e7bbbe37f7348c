#include "tests/fuzz/targets.h"

#include <sys/mman.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "client/job/job_file.h"
#include "client/readers/array_table.h"
#include "client/readers/table.h"
#include "client/readers/table_summary.h"
#include "client/readers/tdms_file.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formula/bound_formula.h"
#include "core/formula/dimensions.h"
#include "core/job/data/chunk.h"
#include "core/job/data/job_data.h"
#include "core/job/spec/validate.h"
#include "core/mesh/formats/mesh_reader.h"
#include "proto/transport.h"
#include "server/service_error.h"
#include "server/store/chunk_log.h"
#include "tests/support/tdms_writer.h"

namespace matident {
namespace {

void Holds(bool property, const char* fault) {
  if (!property) throw std::logic_error(fault);
}

std::vector<std::string> FilesNamed(const std::string& folder, const std::string& ending) {
  std::vector<std::string> contents;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(std::string(MATIDENT_SOURCE_DIR) + "/" + folder)) {
    if (!entry.path().native().ends_with(ending)) continue;
    std::ostringstream content;
    content << std::ifstream(entry.path()).rdbuf();
    contents.push_back(content.str());
  }
  std::ranges::sort(contents);
  return contents;
}

void ReadAsMesh(const std::string& bytes) {
  const Mesh mesh = ReadMesh(bytes, "mesh");
  const auto check = [&](const ElementList& elements) {
    for (const int node : elements.UniqueNodes())
      Holds(node >= 0 && node < std::ssize(mesh.nodes), "an element has a node that is not there");
  };
  check(mesh.cells);
  for (const Group& group : mesh.groups) check(group.elements);
}

void ReadAsTable(const std::string& bytes) {
  const Table table = ParseTable(bytes, "table");
  for (const TableColumn& column : table.columns)
    Holds(column.values.size() == table.lines.size(), "the columns differ in length");
  TableSummary summary;
  summary.Add(table);
  Holds(summary.rows == table.lines.size(), "a row is not counted");
}

// As it grows, and then whole.
void ReadAsTdms(const std::string& bytes) {
  TdmsFile growing("tdms");
  for (const size_t length : {bytes.size() / 3, bytes.size() / 2, bytes.size()}) {
    std::istringstream part(bytes.substr(0, length));
    growing.Advance(part);
    growing.Take(true);
    Holds(growing.position() <= length, "it has read beyond the end");
  }
  std::istringstream whole(bytes);
  const Table table = TableOfArrays(ReadTdms(whole, "tdms"), "tdms", {});
  for (const TableColumn& column : table.columns)
    Holds(column.values.size() == table.lines.size(), "the columns differ in length");
}

std::vector<std::string> TdmsSeeds() {
  const std::vector<TdmsWriter::Channel> channels = {{"force", "kN", {1, 2, 3}}, {"travel", "mm", {4, 5, 6}}};
  std::vector<std::string> seeds;
  for (const TdmsWriter& writer :
       {TdmsWriter{.interval = 0.5}, TdmsWriter{.interleaved = true}, TdmsWriter{.big_endian = true}})
    seeds.push_back(writer.Segment(channels) + writer.Segment(channels, false));
  return seeds;
}

void ReadAsJob(const std::string& bytes) { ValidateJob(JobFile(bytes, "job").spec()); }

// With its derivatives and its dimensions. Every other variable is a parameter.
void ReadAsFormula(const std::string& bytes) {
  const Formula formula(bytes, "formula");
  const size_t count = formula.variables().size();
  std::vector<BoundFormula::Source> sources;
  std::vector<DimensionSolver::Form> forms;
  for (int k = 0; k < static_cast<int>(count); ++k) {
    sources.push_back({k % 2 == 0, k});
    forms.push_back(k % 2 == 0 ? DimensionSolver::Form(kLength) : DimensionSolver::Form::Unknown(k));
  }
  std::vector<double> values(count, 0.7), slopes(count);
  const double plain = formula(values),
               bound = BoundFormula(formula, sources).Gradient<double>(values, values, slopes);
  Holds(plain == bound || (std::isnan(plain) && std::isnan(bound)), "it has two values");
  DimensionSolver solver(true);
  solver.Add(formula, forms, DimensionSolver::Form(kStress), "a stress");
  for (const DimensionSolver::Form& form : forms) solver.Of(form);
}

// Units, addresses, numbers and encodings.
void ReadAsWords(const std::string& bytes) {
  Holds(IsUtf8(Printable(bytes)), "a message would not be UTF-8");
  Holds(std::isfinite(ParseNumber(bytes, ',').value_or(0)), "a number is not finite");
  ParseUnit(bytes);
  Holds(IsUtf8(DecodeText(bytes, "text")), "decoded text is not UTF-8");
  bytes.find(':') == std::string::npos ? void(UnitSystem(bytes).Label(kStress))
                                       : void(Address(bytes).is_local());
}

// As a stream's file, and then each record as the daemon and a worker take a chunk.
void ReadAsStream(const std::string& bytes) {
  static const int file = memfd_create("stream", 0);
  static const v1::JobSpec spec = JobFile(
                                      "{method: recursive, model: {point: {}, material: neo_hooke}, "
                                      "experiments: {data: {t: t.csv, f: {frames: f.csv}}}}",
                                      "job")
                                      .spec();
  Holds(ftruncate(file, 0) == 0 && pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
        "cannot write");
  std::vector<std::string> records = {bytes};
  try {
    ChunkReader reader("/proc/self/fd/" + std::to_string(file), {3, bytes.size()});
    for (std::string record; reader.Next(record);) records.push_back(record);
  } catch (const ServiceError& error) {
    Holds(error.kind() == ServiceError::Kind::kDataLoss, "damage is not reported as such");
  }
  JobData data(spec);
  for (const std::string& record : records) {
    v1::Chunk chunk;
    if (!chunk.ParseFromString(record)) continue;
    const std::string stream = chunk.has_rows() ? "1/t" : "1/f";
    CheckChunk(chunk, chunk.has_rows() ? v1::STREAM_KIND_TABLE : v1::STREAM_KIND_FRAMES, stream);
    for (int again = 0; again < 2; ++again) data.Append(stream, chunk);
    data.Seal(stream);
  }
}

std::vector<std::string> ChunkSeeds() {
  v1::Chunk rows, frame;
  for (const char* name : {"time", "x", "y", "ux", "uy"}) {
    v1::Column& column = *rows.mutable_rows()->add_columns();
    column.set_name(name);
    column.set_unit(column.name() == "time" ? "s" : "mm");
    for (const double value : {1.0, 2.0}) column.add_values(value);
  }
  *frame.mutable_frame_part()->mutable_points() = rows.rows();
  return {rows.SerializeAsString(), frame.SerializeAsString()};
}

}  // namespace

std::vector<FuzzTarget> FuzzTargets() {
  return {{"mesh", ReadAsMesh, FilesNamed("tests/data", ".msh")},
          {"inp", ReadAsMesh, FilesNamed("tests/data", ".inp")},
          {"table",
           ReadAsTable,
           {"time [s],force [kN]\n0,1.5\n1,2e3\n2,\n",
            "Title\r\nZeit;Kraft\r\ns;N\r\n0,5;1,25\r\n1,5;\"2,5\"\r\n", "1 2 3\n4 5 6\n",
            "file\tt\na.csv\t1\nb.csv\t2\n"}},
          {"tdms", ReadAsTdms, TdmsSeeds()},
          {"job", ReadAsJob, FilesNamed("examples", ".yaml")},
          {"formula",
           ReadAsFormula,
           {"x * k + c * (x / a)^n", "-x^2 * max(k, 0) / sqrt('a b' * x) + k * tanh(2e-3 ** $3)"}},
          {"words", ReadAsWords, {"mm-N-s", "N/(mm^2 s)", "1,5e-3", "[::1]:7461", "unix:/a", "\xFF\xFExy"}},
          {"stream", ReadAsStream, ChunkSeeds()}};
}

}  // namespace matident
