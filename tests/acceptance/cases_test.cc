// The example jobs on data with independent answers.
#include "tests/acceptance/output.h"

namespace matident {
namespace {

using testing::HasSubstr;

class Case : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(SharedFolder("check-case"))) GTEST_SKIP() << "../shared is absent";
  }

  // Runs examples/`name`/`job` on that case's folder, and has check-case judge the result.
  static Json Check(const std::string& name, const std::string& job, const std::string& expected,
                    std::vector<std::string> flags = {}) {
    const std::string folder = SharedFolder("cases/" + name);
    flags.insert(flags.begin(),
                 {"run", ProjectFile("examples/" + name + "/" + job), "--data-dir", folder, "--json"});
    const Exit run = Matident(flags);
    const Scratch scratch;
    const Exit check = Process({"python3", SharedFolder("check-case"), job, folder, "--expected", expected,
                                "--result", scratch.Write("result", run.out)})
                           .Wait();
    EXPECT_EQ(check.status, 0) << check.out << check.err;
    return JsonOf(run);
  }

  static Json CheckOnOneAndTwoRanks(const std::string& name) {
    Json one = Check(name, "job.yaml", "expected.json");
    ExpectSameEstimates(one, Check(name, "job.yaml", "expected.json", {"--ranks", "2"}), 1e-6);
    return one;
  }
};

TEST_F(Case, CreepPlate) {
  const Json result = CheckOnOneAndTwoRanks("creep-plate");
  EXPECT_EQ(result["warnings"], Json::array());
  // The reference fit's deviations.
  const std::array deviations = {0.16, 0.49, 0.013, 0.0004};
  for (size_t k = 0; k < deviations.size(); ++k)
    EXPECT_NEAR(result["parameters"][k]["std_dev"].get<double>() / deviations[k], 1, 0.1);
}

TEST_F(Case, SteelPlate) { EXPECT_EQ(CheckOnOneAndTwoRanks("steel-plate")["warnings"], Json::array()); }

TEST_F(Case, SteelPlateAsPublishedIsAMisfit) {
  const Json warning = Check("steel-plate", "published.yaml", "expected-published.json")["warnings"][0];
  EXPECT_EQ(warning["code"], "model_misfit");
  EXPECT_THAT(warning["message"].get<std::string>(), HasSubstr("rigid-body motion"));
}

}  // namespace
}  // namespace matident
