#include <gmock/gmock.h>

#include <random>

#include "core/base/encoding.h"
#include "core/base/robust.h"
#include "core/base/text.h"
#include "core/base/units.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

using testing::HasSubstr;
using std::string_literals::operator""s;

TEST(Units, ConvertIntoTheJobsSystem) {
  const UnitSystem units("mm-N-s");
  EXPECT_DOUBLE_EQ(units.Factor("kN", kForce, ""), 1000);
  EXPECT_DOUBLE_EQ(units.Factor("µm", kLength, ""), 1e-3);
  EXPECT_DOUBLE_EQ(units.Factor("N/mm²", kStress, ""), 1);
  EXPECT_DOUBLE_EQ(units.Factor("kN m^-2", kStress, ""), 1e-3);
  EXPECT_DOUBLE_EQ(units.Factor("µm/m", kDimensionless, ""), 1e-6);
  EXPECT_DOUBLE_EQ(units.Factor("MIN", kTime, ""), 60);
  EXPECT_NEAR(units.Factor("psi", kStress, ""), 6.894757e-3, 1e-9);
  EXPECT_DOUBLE_EQ(units.Factor("mN", kForce, ""), 1e-3);
  EXPECT_DOUBLE_EQ(units.Factor("MN", kForce, ""), 1e6);
}

TEST(Units, RefuseWhatDoesNotConvert) {
  const UnitSystem units("");
  EXPECT_THAT(Refusal([&] { units.Factor("mm", kForce, "load"); }),
              HasSubstr("load is in 'mm', which does not convert to N"));
  EXPECT_THAT(Refusal([&] { units.Factor("pixel", kLength, "x"); }), HasSubstr("unknown unit 'pixel'"));
  EXPECT_THAT(Refusal([&] { units.Factor("mn", kForce, "load"); }), HasSubstr("unknown unit"));
  EXPECT_THAT(Refusal([] { UnitSystem("N-mm-s"); }), HasSubstr("units: 'N-mm-s' is no unit system"));
}

TEST(Units, LabelDerivedQuantities) {
  EXPECT_EQ(UnitSystem("mm-N-s").Label(kStress), "MPa");
  EXPECT_EQ(UnitSystem("m-N-s").Label(kStress), "Pa");
  EXPECT_EQ(UnitSystem("in-lbf-s").Label(kStress), "psi");
  EXPECT_EQ(UnitSystem("cm-kN-s").Label(kStress), "kN/cm^2");
  EXPECT_EQ(UnitSystem("mm-N-s").Label({.length = 4, .force = -1, .time = -1}), "mm^4/(N s)");
  EXPECT_EQ(UnitSystem("none").Label(kStress), "");
}

TEST(Text, NumbersFillTheirText) {
  EXPECT_EQ(ParseNumber("+1.5E+003"), 1500);
  EXPECT_EQ(ParseNumber("−.5"), -0.5);
  EXPECT_EQ(ParseNumber("2,5", ','), 2.5);
  for (const char* text : {"", "1.5 mm", "1,5", "nan", "inf", "1e999", "+-1"})
    EXPECT_FALSE(ParseNumber(text)) << text;
}

TEST(Text, PrintableRemovesWhatWouldSteerATerminal) {
  EXPECT_EQ(Printable("a\x1b[2Jb\xFF\xC2\x9B µ"), "a?[2Jb?? µ");
  EXPECT_EQ(Printable("µµµ", 3), "µµ...");
}

TEST(Encoding, AllSpellingsGiveTheSameText) {
  for (const std::string& bytes : {"a µ\nb"s,
                                   "\xEF\xBB\xBF"
                                   "a µ\r\nb"s,
                                   "a \xB5\rb"s,
                                   "\xFF\xFE"
                                   "a\0 \0\xB5\0\n\0b\0"s,
                                   "\0a\0 \0\xB5\0\n\0b"s}) {
    EXPECT_EQ(DecodeText(bytes, "f"), "a µ\nb");
  }
  EXPECT_THAT(Refusal([] {
                DecodeText(
                    "\xFF\xFE"
                    "a\0b"s,
                    "f");
              }),
              HasSubstr("f: the text is cut off"));
}

TEST(WhiteNoise, SeesThroughASmoothSignal) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.01);
  std::vector<double> times, clean, noisy;
  for (int i = 0; i < 4000; ++i) {
    times.push_back(i * 0.01);
    clean.push_back(10 * std::sin(times.back()));
    noisy.push_back(clean.back() + noise(random));
  }
  EXPECT_NEAR(WhiteNoise(noisy), 0.01, 0.0007);
  EXPECT_LT(WhiteNoise(clean), 1e-5);
}

}  // namespace
}  // namespace matident
