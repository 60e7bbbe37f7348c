#include "core/base/thinned.h"
#include "tests/core/strip_fit.h"

namespace matident {
namespace {

using testing::Contains;

const std::string kRecursive = "method=recursive";
const std::string kSensorsAlone = "experiments.0.data={machine: machine.csv}";
const std::string kSensors =
    "experiments.0.measure=[{displacement: machine.travel, point: [40, 2], component: x}, {strain: "
    "machine.gauge, point: [5, 5], component: y}]";
const std::string kFramesAndSensor =
    "experiments.0.measure=[{displacement: dic, rigid_motion: fit}, {displacement: machine.travel, point: "
    "[40, 2], component: x}]";
const std::vector<std::vector<std::string>> kSetUps = {
    {kRecursive}, {kRecursive, kSensorsAlone, kSensors}, {kRecursive, kFramesAndSensor}};

TEST_F(Strip, TheFilterEndsWhereLeastSquaresDoes) {
  for (std::vector<std::string> settings : kSetUps) {
    const v1::Result filtered = Fit({.noise = 1e-3}, settings);
    settings.erase(settings.begin());
    const v1::Result batch = Fit({.noise = 1e-3}, settings);
    ExpectTruth(filtered);
    for (int k = 0; k < batch.parameters_size(); ++k) {
      EXPECT_NEAR(filtered.parameters(k).value(), batch.parameters(k).value(), batch.parameters(k).std_dev());
      EXPECT_NEAR(filtered.parameters(k).std_dev() / batch.parameters(k).std_dev(), 1, 0.05);
    }
  }
}

TEST_F(Strip, WithoutReplaysTheFilterIsBiased) {
  const v1::Result result =
      Fit({}, {kRecursive, "solver.tolerance=1e9", "solver.time_tolerance=0.03", "solver.max_time_step=0.5"});
  ASSERT_EQ(result.model_runs(), 1);
  EXPECT_GT(WorstMiss(result), 5);
}

TEST_F(Strip, TheHistoryShowsTheEstimatesSettle) {
  const v1::Result result = Fit({}, {kRecursive});
  const v1::History::Track& track = result.history().parameters(0);
  ASSERT_GE(track.value_size(), 12);
  EXPECT_EQ(result.history().time(0), 1.75);
  EXPECT_EQ(*track.value().rbegin(), result.parameters(0).value());
  EXPECT_GT(track.std_dev(0), 100 * *track.std_dev().rbegin());
  const std::string known =
      "parameters={E_inf: {start: 900, prior_std_dev: 9}, E1: {start: 600, prior_std_dev: 6}, tau1: 5, nu: "
      "0.35}";
  const v1::Result sensors =
      Fit({.noise = 1e-3}, {kRecursive, kSensorsAlone, kSensors, "solver.max_time_step=0.1", known});
  double square_sum = 0, count = 0;
  const auto& innovations = sensors.history().innovations(0).value();
  for (const double innovation :
       std::vector(innovations.begin() + innovations.size() / 2, innovations.end())) {
    square_sum += std::isnan(innovation) ? 0 : innovation * innovation;
    count += std::isnan(innovation) ? 0 : 1;
  }
  EXPECT_NEAR(square_sum / count, 1, 0.35);
}

TEST_F(Strip, AnyChunkingGivesTheResultOfTheFinishedFiles) {
  for (const std::vector<std::string>& settings : kSetUps) {
    LocalJob job(CreepStrip{.noise = 1e-3, .points = 40, .cells = 1}.Write(folder_), settings);
    const std::string finished = job.Fit().DebugString();
    for (const int rows : {1, 7, 200})
      EXPECT_EQ(job.FitLive(rows, rows).DebugString(), finished) << rows << " rows, " << settings.back();
  }
}

TEST_F(Strip, TheFilterSetsGrossOutliersAside) {
  const v1::Result frames =
      Fit({.rigid = 0.1, .outliers = 0.01}, {kRecursive, "experiments.0.measure.0.rigid_motion=fit"});
  EXPECT_LT(WorstMiss(frames), 4);
  EXPECT_NEAR(frames.channels(0).set_aside(), 18, 10);

  // In the gauge, before and after its noise is known, and in the load.
  const std::string job = CreepStrip{.noise = 1e-3}.Write(folder_);
  folder_.Edit("machine.csv", "\n0.3,", "\n0.25,12.5,7,\n0.3,");
  folder_.Edit("machine.csv", "\n20,",
               "\n19.91,200,-50,\n19.92,200,-50,\n19.93,200,-50,\n19.94,200,-50,\n19.95,200,-50,\n19.97,9999,"
               ",\n19.98,9999,,\n20,");
  const v1::Result result = LocalJob(job, kSetUps[1]).Fit();
  EXPECT_LT(WorstMiss(result), 3.5);
  EXPECT_EQ(result.channels(0).set_aside(), 6);
  EXPECT_THAT(WarningCodes(result), testing::ElementsAre("outliers", "data_left_out"));
  EXPECT_THAT(WarningCodes(LocalJob(job, {kSensorsAlone, kSensors}).Fit()), Contains("outliers"))
      << "least squares only warns";
}

TEST_F(Strip, BothMethodsKeepPriorsAndBounds) {
  for (const char* method : {"method=recursive", "method=least_squares"}) {
    // An axial sensor says nothing of nu.
    const v1::Result result =
        Fit({}, {method, kSensorsAlone,
                 "experiments.0.measure={displacement: machine.travel, point: [40, 0], component: x}",
                 "parameters.nu.prior_std_dev=0.01", "parameters.tau1.max=4"});
    EXPECT_NEAR(EstimateOf(result, "nu").value(), 0.2, 1e-6) << method;
    EXPECT_NEAR(EstimateOf(result, "nu").std_dev(), 0.01, 1e-6) << method;
    EXPECT_EQ(EstimateOf(result, "tau1").value(), 4) << method;
  }
}

TEST_F(Strip, TheFilterWarnsOfAMisfit) {
  EXPECT_THAT(WarningCodes(Fit({}, {kRecursive, "model.material=isotropic_elastic",
                                    "parameters={E: {start: 500}, nu: 0.35}"})),
              Contains("model_misfit"));
}

TEST_F(Strip, TheFilterGoesThroughSeveralExperiments) {
  const v1::Result single = Fit({}, {kRecursive});
  const std::string job = folder_.Read("job.yaml");
  const v1::Result twice =
      LocalJob(folder_.Write("job.yaml", job + job.substr(job.find("  - data:"))), {kRecursive}).Fit();
  EXPECT_EQ(twice.iterations(), 24);
  EXPECT_NEAR(std::pow(single.parameters(0).std_dev() / twice.parameters(0).std_dev(), 2), 2, 0.1);
  EXPECT_NEAR(twice.parameters(0).value(), single.parameters(0).value(), single.parameters(0).std_dev());
}

TEST(Thinned, KeepsEvenlySpacedItemsAndTheLast) {
  Thinned<int> thinned;
  for (int i = 0; i <= 10001; ++i) thinned.Add(i);
  ASSERT_EQ(thinned.items().size(), 1252);
  EXPECT_EQ(thinned.items()[1250], 10000);
  EXPECT_EQ(thinned.items().back(), 10001);
}

}  // namespace
}  // namespace matident
