// `download` and `refit` give a job's result again.
#include "tests/acceptance/running_test.h"
#include "tests/support/creep_strip.h"

namespace matident {
namespace {

class StoredData : public RunningTest {
 protected:
  void ExpectAgain(const std::string& id) {
    const Json first = Result(id);
    const Scratch out;
    ASSERT_EQ(daemon_.Client({"download", id, "--output", out.path()}).status, 0);
    for (const Json& again : {JsonOf(Matident({"run", out.path() / "job.yaml", "--json"})),
                              JsonOf(daemon_.Client({"refit", id, "--json"}))}) {
      EXPECT_EQ(again["parameters"], first["parameters"]);
      EXPECT_EQ(again["channels"], first["channels"]);
    }
    EXPECT_EQ(daemon_.Client({"download", id, "--output", out.path()}).status, 2)
        << "the folder is not empty";
  }

  void ExpectAgainOf(const std::vector<std::string>& job) {
    std::vector<std::string> command = {"submit"};
    command.insert(command.end(), job.begin(), job.end());
    ExpectAgain(daemon_.Client(command).out.substr(0, 10));
  }
};

TEST_F(StoredData, FromAPipe) {
  const std::string id = Open();
  lab_.Write("m.csv", kHeader + Rows(0, 200));
  Process(
      {"sh", "-c",
       fmt::format("cat {} | {} push {} m - --server {}", Log(), Program("matident"), id, daemon_.address())})
      .Wait();
  ExpectAgain(id);
  EXPECT_EQ(JsonOf(daemon_.Client({"refit", id, "--method", "least_squares", "--json"}))["method"],
            "least_squares");
}

TEST_F(StoredData, WithAMeshAndFrames) {
  const Scratch files;
  ExpectAgainOf({CreepStrip{.noise = 1e-3}.Write(files), "--set",
                 "experiments.0.data.machine={table: machine.csv, clock_offset: 0.01, thin: 100}"});
}

TEST_F(StoredData, ThatWasConverted) {
  const std::string faults = ProjectFile("tests/data/faults/");
  ExpectAgainOf({faults + "unit-after-underscore.yaml"});
  ExpectAgainOf({faults + "vic-snap/job.yaml"});
  ExpectAgainOf({faults + "dic/job.yaml", "--set",
                 "experiments.0.data.dic={frames: opencorr-stereo.csv, pixel_size: 0.05}"});
}

}  // namespace
}  // namespace matident
