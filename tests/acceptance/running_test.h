#pragma once

#include <fmt/core.h>

#include <cmath>

#include "tests/acceptance/output.h"

namespace matident {

// A job for an elastic specimen, whose table m.csv a test writes as a logger would.
class RunningTest : public testing::Test {
 protected:
  static constexpr const char* kHeader = "time,force,strain\n";

  explicit RunningTest(std::vector<std::string> flags = {}) : daemon_(std::move(flags)) {}

  static std::string Rows(int first, int end) {
    std::string text;
    for (int i = first; i < end; ++i) {
      const double force = 100 * std::pow(std::sin(i / 30.0), 2);
      text += fmt::format("{},{:.4f},{:.7f}\n", i / 100.0, force, force / 2e4 + 1e-5 * std::sin(i * i));
    }
    return text;
  }

  std::string Open() { return daemon_.Client({"submit", job_, "--push", "m"}).out.substr(0, 10); }
  std::string Log() const { return lab_.path() / "m.csv"; }
  std::vector<std::string> Follower(const std::string& id) const {
    return {Program("matident"), "push", id, "m", Log(), "--follow", "--server", daemon_.address()};
  }

  Json Status(const std::string& id) { return JsonOf(daemon_.Client({"status", id, "--json"})); }
  bool HasRowsBefore(const std::string& id, int end) {
    return Eventually([&] { return Status(id)["streams"][0].value("last_time", -1.0) >= (end - 1) / 100.0; });
  }
  Json Result(const std::string& id) { return JsonOf(daemon_.Client({"wait", id, "--json"})); }
  int UsedRows(const std::string& id) { return Result(id)["channels"][0]["used"]; }

  Scratch lab_;
  std::string job_ = lab_.Write("job.yaml", R"(
method: recursive
model: {point: {test: uniaxial, area: 10}, material: isotropic_elastic}
parameters: {E: {start: 1500}, nu: 0.3}
experiments: {data: {m: m.csv}, load: {force: m.force}, measure: {strain: m.strain}}
)");
  TestDaemon daemon_;
};

}  // namespace matident
