// How job files, messages and JSON spell what the job message holds.
#pragma once

#include <google/protobuf/descriptor.h>

#include <string>
#include <vector>

#include "matident/v1/data.pb.h"
#include "matident/v1/job.pb.h"

namespace matident {

// The output file that holds the message of plots.proto.
inline constexpr const char* kPlotsFile = "plots.pb";

// The same with more frames, and the JSON of what a search for the law has seen and tried.
inline constexpr const char *kFramesFile = "frames.pb", *kSurveyFile = "survey.json",
                            *kSearchFile = "search.json";

// The one stream of a job with raw files.
inline constexpr const char* kRawStream = "files";

// In place of a mesh's file.
inline constexpr const char* kMeshFromPoints = "auto";

// The stream of a UMAT.
inline constexpr const char* kRoutineStream = "umat";

// "plane_stress" for KINEMATICS_PLANE_STRESS.
std::string EnumWord(const google::protobuf::EnumValueDescriptor& value);
template <typename Enum>
std::string EnumWord(Enum value) {
  const auto* descriptor = google::protobuf::GetEnumDescriptor<Enum>()->FindValueByNumber(value);
  return descriptor == nullptr ? std::to_string(value) : EnumWord(*descriptor);
}

std::string ExperimentName(const v1::JobSpec& spec, int experiment);
// "experiments[1]"
std::string ExperimentKey(int experiment);
// "experiments[1].measure[0]"
std::string MeasureKey(int experiment, size_t measure);

bool FitsClock(const v1::DataSource& source);

std::string MeshStream(const v1::JobSpec& spec, int experiment);
std::string DataStream(const v1::JobSpec& spec, int experiment, const std::string& key);

struct StreamInfo {
  std::string name;
  v1::StreamKind kind;
  std::string key;       // Of the job.
  std::string path;      // As the job gives it.
  int experiment = 0;    // The first that uses it.
  std::string data_key;  // Empty for a mesh or a UMAT.

  bool is_routine() const { return name == kRoutineStream; }
};

// All streams of a job, each once, in an order that does not vary.
std::vector<StreamInfo> StreamsOf(const v1::JobSpec& spec);

// "machine.force" is the column "force" of the data "machine". Frames are named without a column.
struct ColumnName {
  std::string data;
  std::string column;

  explicit ColumnName(const std::string& reference);
};

// Whether it names no table's column. A number does not either.
bool NamesFrames(const v1::Signal& signal);
// The names of the fields that a message has set.
std::vector<std::string> GivenKeys(const google::protobuf::Message& message);

// A signal of the job with the key that it stands at, relative to its boundary or measure.
struct KeyedSignal {
  std::string key;
  const v1::Signal* signal;
  int axis = -1;
};

std::vector<KeyedSignal> ComponentsOf(const v1::VectorSignal& vector, const std::string& key);
std::vector<KeyedSignal> SignalsOf(const v1::Boundary& boundary);
KeyedSignal QuantityOf(const v1::Measure& measure);
KeyedSignal QuantityOf(const v1::Load& load);
// Of its boundaries and its loads.
std::vector<KeyedSignal> LoadsOf(const v1::Experiment& experiment);

// The columns of one data source that the loads follow, or that a procedure reads.
std::vector<std::string> LoadColumns(const v1::Experiment& experiment, const std::string& data_key);
// The columns of one data source that the experiment refers to, without its times, positions and
// displacements.
std::vector<std::string> UsedColumns(const v1::Experiment& experiment, const std::string& data_key);

}  // namespace matident
