#include "core/petsc/teams.h"

#include <gmock/gmock.h>

namespace matident {
namespace {

using testing::ElementsAre;

std::vector<int> Dealt(const std::vector<TeamTask>& tasks) { return DealTasks(tasks, 2); }

TEST(Teams, TasksThatComeOutEvenStayWhole) {
  EXPECT_THAT(Dealt({{2, true}, {5, true}, {3, true}}), ElementsAre(1, 0, 1));
  EXPECT_THAT(Dealt({}), ElementsAre());
}

TEST(Teams, ATaskThatWouldKeepTheOthersWaitingIsSplitIfItCanBe) {
  EXPECT_THAT(Dealt({{1, true}, {7, true}, {1, true}}), ElementsAre(0, kAllTeams, 1));
  EXPECT_THAT(Dealt({{1, true}, {1, true}, {1, true}}), ElementsAre(kAllTeams, 0, 1));
  EXPECT_THAT(Dealt({{1, true}, {7, false}, {1, true}}), ElementsAre(1, 0, 1));
}

}  // namespace
}  // namespace matident
