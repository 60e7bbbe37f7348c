#include <gmock/gmock.h>

#include "client/cli/layout.h"
#include "client/cli/render.h"
#include "client/job/json.h"

namespace matident {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST(Rounding, KeepsTheDigitsThatMeanSomething) {
  const auto shown = [](double value, double std_dev) {
    const Rounded rounded = RoundToUncertainty(value, std_dev);
    return rounded.value + " " + rounded.std_dev;
  };
  EXPECT_EQ(shown(1199.6931, 0.1634), "1199.69 0.16");
  EXPECT_EQ(shown(220266.4, 367.2), "220270 370");
  EXPECT_EQ(shown(0.30104, 0.0996), "0.30 0.10");
  EXPECT_EQ(shown(2.20266e11, 3.67e8), "2.2027e11 0.0037e11");
  EXPECT_EQ(shown(-1.2341e-7, 2.1e-9), "-1.234e-7 0.021e-7");
  EXPECT_EQ(shown(0.00371, 0.031), "0.004 0.031");
  EXPECT_EQ(shown(1234.5, HUGE_VAL), "1.23e+03 inf");
  EXPECT_EQ(shown(HUGE_VAL, 340), "inf 3.4e+02");
}

TEST(Json, KeepsFalseAndZeroAndStaysValid) {
  v1::Result result;
  result.set_name("a \"b\"\n");
  result.set_method(v1::METHOD_LEAST_SQUARES);
  result.add_parameters()->set_std_dev(HUGE_VAL);
  result.add_channels()->set_used(7);
  const std::string json = ToJson(result);
  for (const char* part :
       {R"("name": "a \"b\"\n")", R"("method": "least_squares")", R"("value": 0.0)", R"("std_dev": null)",
        R"("determined": false)", R"("used": 7)", R"("warnings": [])"}) {
    EXPECT_THAT(json, HasSubstr(part));
  }
}

TEST(Render, AUsersTextCannotSteerTheTerminal) {
  v1::ListJobsResponse list;
  list.add_jobs()->set_name("\x1b[2Jgone");
  EXPECT_THAT(RenderList(list), testing::AllOf(HasSubstr("gone"), Not(HasSubstr("\x1b"))));
}

}  // namespace
}  // namespace matident
