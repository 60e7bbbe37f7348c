#include <gmock/gmock.h>

#include <thread>

#include "client/live/feeds.h"
#include "client/live/spool.h"
#include "tests/support/process.h"
#include "tests/support/tdms_writer.h"

namespace matident {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Feeds : public testing::Test {
 protected:
  void Follow(const v1::DataSource& source, const std::vector<std::string>& columns) {
    feed_ = MakeFeed({{source, "data", folder_.path(), UnitSystem(""), {}}, columns},
                     {true, {}, [this](const std::string& note) { notes_.push_back(note); }});
  }

  void FollowTable() {
    v1::DataSource source;
    source.set_table("t.csv");
    Follow(source, {"force"});
  }

  // All that has been taken so far.
  const std::vector<v1::Chunk>& Chunks() {
    while (feed_->NextTime()) feed_->Take(chunks_);
    return chunks_;
  }

  std::vector<double> Forces() {
    if (Chunks().empty()) return {};
    return {chunks_[0].rows().columns(1).values().begin(), chunks_[0].rows().columns(1).values().end()};
  }

  Scratch folder_;
  std::unique_ptr<Feed> feed_;
  std::vector<std::string> notes_;
  std::vector<v1::Chunk> chunks_;
};

TEST_F(Feeds, ATableThatComesByteByByteGivesWholeRowsOnly) {
  const std::string plain = "Test 7\r\nwidth;20\r\n\r\nTime [s];Force [kN]\r\n0;12,5\r\n1;130,25\r\n2;14";
  std::string wide = "\xFF\xFE";
  for (const char c : plain) wide += std::string{c, '\0'};
  for (const std::string& bytes : {plain, wide}) {
    std::filesystem::remove(folder_.path() / "t.csv");
    chunks_.clear();
    notes_.clear();
    FollowTable();
    for (const char byte : bytes) {
      Chunks();
      folder_.Append("t.csv", {byte});
    }
    feed_->StopGrowing();
    EXPECT_THAT(Forces(), ElementsAre(12.5, 130.25));
    EXPECT_TRUE(feed_->Ended());
    EXPECT_THAT(notes_, ElementsAre(HasSubstr("t.csv:7: the line has no end")));
  }
}

TEST_F(Feeds, FaultyRowsAreReportedWithTheirLinesAndTheRestGoesOn) {
  folder_.Write("t.csv",
                "time,force\n0,1\n1,2\n1,2\n0.5,3\n2,oops\n2,4,4\n,5\n300,9\n3,6\n3,7\n3.5\n400,8\n401,9\n");
  FollowTable();
  EXPECT_THAT(Forces(), ElementsAre(1, 2, 6, 7, 8, 9));
  EXPECT_THAT(
      notes_,
      ElementsAre(HasSubstr("t.csv:4: the row repeats"), HasSubstr("t.csv:5: the time 0.5 comes late"),
                  HasSubstr("t.csv:6: 'oops'"), HasSubstr("t.csv:7: the row has 3 cells"),
                  HasSubstr("t.csv:8: the row has no time"), HasSubstr("t.csv:9: the time 300 lies ahead"),
                  HasSubstr("t.csv:12: the row has only 1 of 2")));
}

TEST_F(Feeds, AGrowingTdmsFileGivesWholeChunksOnly) {
  v1::DataSource source;
  source.set_table("t.tdms");
  Follow(source, {"force"});
  const TdmsWriter writer{.interval = 0.5};
  for (const char byte : writer.Segment({{"force", "N", {1, 2}}, {"travel", "mm", {0, 0}}}) +
                             writer.Segment({{"force", "N", {3, 4}}, {"travel", "mm", {0, 0}}}, false)) {
    EXPECT_LT(Forces().size(), 3);
    folder_.Append("t.tdms", {byte});
  }
  ASSERT_THAT(Forces(), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(chunks_[0].rows().columns(0).values(), ElementsAre(0, 0.5, 1, 1.5));
}

TEST_F(Feeds, ALogGoesOnInOtherUnitsOrWithRowsThatItHadBefore) {
  folder_.Write("t.csv", "time,force [N]\n0,1\n1,2\n");
  FollowTable();
  Chunks();
  folder_.Write("t.csv", "force [kN],time\n0.002,1\n3,2\n");
  EXPECT_THAT(Forces(), ElementsAre(1, 2, 3000));
  EXPECT_THAT(notes_, testing::IsEmpty());
}

TEST_F(Feeds, ALoggerMayGoOnInItsRenamedFile) {
  folder_.Write("t.csv", "time,force\n0,1\n");
  FollowTable();
  Chunks();
  std::filesystem::rename(folder_.path() / "t.csv", folder_.path() / "t.csv.1");
  folder_.Write("t.csv", "time,force\n");
  for (const auto& [name, text] : {std::pair{"t.csv.1", "1,2\n2,"}, {"t.csv.1", "3\n"}, {"t.csv", "3,4\n"}}) {
    Chunks();
    folder_.Append(name, text);
  }
  EXPECT_THAT(Forces(), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(notes_, testing::IsEmpty());
}

TEST_F(Feeds, ANumberedFileIsReadOnlyIfItIsACopyOfTheLog) {
  std::string rows = "time,force\n";
  for (int time = 0; time < 300; ++time) rows += std::to_string(time) + ",1\n";
  folder_.Write("t.csv", rows);
  FollowTable();
  Chunks();
  // File times may lag behind the clock.
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  folder_.Write("t_001.csv", rows + "300,2\n");
  folder_.Write("t_002.csv", "time,force\n301,9\n");
  folder_.Write("t.csv", "time,force\n");
  EXPECT_EQ(Forces().size(), 301);
}

TEST_F(Feeds, AFrameWaitsForItsTimeAndItsLastPoint) {
  v1::DataSource source;
  source.set_frames("f_*.csv");
  source.set_times("times.csv");
  Follow(source, {});
  const auto stays_at = [&](size_t count) {
    for (int poll = 0; poll < 10; ++poll, std::this_thread::sleep_for(std::chrono::milliseconds(20)))
      Chunks();
    return Chunks().size() == count;
  };
  folder_.Write("f_1.csv", "x,y,u,v\n0,0,1,1\n1,0,1,1\n");
  EXPECT_TRUE(stays_at(0));
  folder_.Append("times.csv", "file,time\nf_1.csv,1\n");
  ASSERT_TRUE(Eventually([&] { return Chunks().size() == 1; }));
  folder_.Append("times.csv", "f_2.csv,2\n");
  for (const char* part : {"x,y,u,v\n0,0,2,2\n", "1,0,2,2"}) {
    folder_.Append("f_2.csv", part);
    EXPECT_TRUE(stays_at(1));
  }
  folder_.Append("f_2.csv", "5\n");
  ASSERT_TRUE(Eventually([&] { return Chunks().size() == 2; }));
  EXPECT_THAT(chunks_[1].frame_part().points().columns(3).values(), ElementsAre(2, 25));
  EXPECT_THAT(notes_, testing::IsEmpty());
}

TEST(Spool, OutlivesItsClientAndGoesOnFromTheSyncedPosition) {
  const Scratch state;
  setenv("XDG_STATE_HOME", state.path().c_str(), 1);

  std::filesystem::path path;
  {
    Spool spool("job", "1/dic");
    EXPECT_THROW(Spool("job", "1/dic"), std::exception) << "a second client on this computer";
    v1::Chunk chunk;
    for (const double time : {1, 2, 3}) {
      chunk.mutable_frame_part()->set_time(time);
      spool.Append(chunk);
    }
    spool.Acknowledge(1);
    path = spool.path();
  }
  state.Append(path, "\x7Ftorn");

  {
    Spool spool("job", "1/dic");
    spool.Acknowledge(2);
    spool.Append({});
    uint64_t first = 0;
    const std::vector<v1::Chunk> chunks = spool.Unsent(first);
    ASSERT_EQ(chunks.size(), 2);
    EXPECT_EQ(first, 2);
    EXPECT_EQ(chunks[0].frame_part().time(), 3);

    spool.Acknowledge(4);
  }
  EXPECT_FALSE(std::filesystem::exists(path));
}

}  // namespace
}  // namespace matident
