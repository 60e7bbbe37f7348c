#include <gmock/gmock.h>
#include <google/protobuf/stubs/logging.h>
#include <gtest/gtest.h>

#include <random>

#include "client/job/job_file.h"
#include "core/base/error.h"
#include "tests/fuzz/targets.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

std::string Mutated(std::string text, std::mt19937& random) {
  static const std::vector<std::string> words = {
      "-1", "0", "1e308", "nan", "4294967296", "\n",   ",", ";",
      "\"", "{", "]",     "&a ", "*a",         "\xFF", " ", std::string(1, 0)};
  for (size_t edits = 1 + random() % 3; edits > 0 && !text.empty(); --edits) {
    const size_t at = random() % text.size(), length = random() % 12;
    switch (random() % 4) {
      case 0:
        text.erase(at, length);
        break;
      case 1:
        text.insert(at, text.substr(random() % text.size(), 3 * length));
        break;
      case 2:
        text[at] = static_cast<char>(random());
        break;
      default:
        text.replace(at, length / 4, words[random() % words.size()]);
    }
  }
  return text;
}

TEST(Parsers, ReadOrRefuseEachMutationOfTheirSeeds) {
  const google::protobuf::LogSilencer quiet;
  for (const FuzzTarget& target : FuzzTargets()) {
    std::mt19937 random(1);
    int refused = 0;
    constexpr int kTrials = 3000;
    for (int trial = 0; trial < kTrials; ++trial) {
      const std::string input = Mutated(target.seeds[trial % target.seeds.size()], random);
      try {
        target.read(input);
      } catch (const InputError&) {
        ++refused;
      } catch (const std::exception& error) {
        FAIL() << target.name << ": " << error.what() << ", for " << testing::PrintToString(input);
      }
    }
    EXPECT_GT(refused, 0) << target.name;
    EXPECT_LT(refused, kTrials) << target.name;
  }
}

TEST(Parsers, AJobThatWouldExplodeIsRefused) {
  const auto refusal = [](const std::string& text) { return Refusal([&] { JobFile(text, "job"); }); };
  EXPECT_THAT(refusal("name: " + std::string(100000, '[')), testing::HasSubstr("nesting"));
  EXPECT_THAT(refusal("{name: a},"), testing::HasSubstr("a comma stands outside"));
  EXPECT_THAT(refusal(std::string(5000000, '#')), testing::HasSubstr("4 MB at most"));
  std::string aliases = "stages: {parameters: [&a " + std::string(100000, 'x');
  for (int i = 0; i < 1000; ++i) aliases += ", *a";
  EXPECT_THAT(refusal(aliases + "]}"), testing::HasSubstr("Use fewer aliases"));
}

}  // namespace
}  // namespace matident
