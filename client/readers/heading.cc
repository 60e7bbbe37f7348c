#include "client/readers/heading.h"

#include <algorithm>
#include <map>
#include <optional>
#include <regex>

#include "core/base/text.h"
#include "core/base/unit_names.h"

namespace matident {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

struct NameAndUnit {
  std::string_view name;
  std::string unit;
  bool sure = false;
};
using Reading = std::optional<NameAndUnit>;

bool IsAmong(std::string_view word, std::string_view list) {
  return std::ranges::count(Split(list, ' '), word) > 0;
}
bool IsKnown(std::string_view unit) { return !unit.empty() && (ParseUnit(unit) || IsPixelUnit(unit)); }

// What a column of this name measures, as far as its words or its symbol tell.
std::optional<Dimension> DimensionOfName(std::string_view name) {
  static constexpr struct {
    std::string_view words, symbols;
    Dimension dimension;
  } kQuantities[] = {
      {"rate speed veloc geschw", "", kLength / kTime},
      {"time zeit temps tiempo dauer", "t", kTime},
      {"temp", "", kTemperature},
      {"stress spannung pressure druck modul sigma", "p tau E G", kStress},
      {"strain dehnung stretch lambda eps", "e", kDimensionless},
      {"force load kraft", "F", kForce},
      {"disp travel exten elong position stroke weg length depth height width thick crosshead defl size",
       "u v w x y z l L", kLength}};
  const std::string lower = Lowercase(name);
  for (const auto& [words, symbols, dimension] : kQuantities) {
    const auto holds = [&](std::string_view word) { return lower.find(word) != kNowhere; };
    if (IsAmong(name, symbols) || std::ranges::any_of(Split(words, ' '), holds)) return dimension;
  }
  return std::nullopt;
}

// A letter or a word that may be an index is a unit only where it suits the name.
bool Suits(std::string_view unit, std::string_view name) {
  if (!IsDoubtfulUnit(unit) || unit == "V") return true;
  const Dimension dimension = ParseUnit(unit).value_or(Unit{}).dimension;
  if (name == "T") return dimension == kTemperature || dimension == kTime;
  const std::optional<Dimension> expected = DimensionOfName(name);
  return expected ? *expected == dimension : IsAmong(unit, "m s N");
}

bool IsUnconvertible(std::string_view word) {
  return IsAmong(Lowercase(word),
                 "counts cts digits bits lsb adc ticks steps pulses ton tons tonf tonne tonnes a.u. arb");
}

// Whether unknown text in round brackets is meant as a unit, and not as a remark such as "(left)" or "(ch2)".
bool LooksLikeUnit(std::string_view text) {
  if (IsUnconvertible(text)) return true;
  const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0; };
  const auto is_digit = [](unsigned char c) { return std::isdigit(c) != 0; };
  for (const std::string_view part : Split(text, '/')) {
    // As in "kp/qmm", "N x 1000" and "Newtonn".
    for (const std::string_view word : Split(part, ' ')) {
      if (word.size() < text.size() && FindCommonUnit(word) &&
          (part.size() < text.size() || !IsDoubtfulUnit(word)) && word != "1" && word != "-")
        return true;
    }
  }
  if (text.size() > 4 && FindUnit(text.substr(0, text.size() - 1))) return true;
  const bool remark = IsAmong(Lowercase(text),
                              "raw avg mean max abs rel net left top low high out true eng nom fit calc meas "
                              "cmd ref set exp sim dic lvdt ext int old new std corr xx yy zz xy xz yz");
  return !remark && text.size() >= 2 && text.size() <= 4 && std::ranges::any_of(text, is_letter) &&
         std::ranges::none_of(text, is_digit);
}

// Square brackets at the end are sure to hold a unit, even if it is empty.
Reading InBrackets(std::string_view text) {
  for (const auto& [open, close] : {std::pair{'[', ']'}, {'(', ')'}, {'{', '}'}, {'<', '>'}}) {
    if (!text.ends_with(close)) continue;
    size_t start = text.size() - 1;
    for (int depth = 1; depth > 0 && start-- > 0;)
      depth += text[start] == close ? 1 : text[start] == open ? -1 : 0;
    if (start == 0 || start == kNowhere) return std::nullopt;
    std::string_view name = Trim(text.substr(0, start));
    const std::string_view unit = UnitOfCell(Trim(text.substr(start + 1, text.size() - start - 2)));
    if (open == '[') return NameAndUnit{name, std::string(unit), true};
    // "force/(kN)" and "permeability, mm^4/(N s)" are for the next rule.
    if (name.ends_with('/') || !IsKnown(unit)) return std::nullopt;
    const bool index = IsAmong(unit, "C F K J") && DimensionOfName(name) && !Suits(unit, name);
    if (!index) return NameAndUnit{name, std::string(unit), !IsElectrical(unit) && !IsAmong(unit, "C F K J")};
  }
  return std::nullopt;
}

// As in "force [kN] left", or "force (kN).1" for a repeated name.
std::optional<std::string_view> InInnerBrackets(std::string_view text) {
  const size_t start = text.find_first_of("[("), end = text.find_first_of("])", start);
  if (start == 0 || end == kNowhere) return std::nullopt;
  const std::string_view unit = Trim(text.substr(start + 1, end - start - 1));
  return IsKnown(unit) && unit != "1" && Suits(unit, Trim(text.substr(0, start))) ? std::optional(unit)
                                                                                  : std::nullopt;
}

Reading AfterMark(std::string_view text) {
  for (const std::string_view mark : {"/", " in ", ",", ":", "|"}) {
    const size_t position = text.find(mark);
    if (position == 0 || position == kNowhere) continue;
    const std::string_view name = Trim(text.substr(0, position)),
                           unit = UnitOfCell(Trim(text.substr(position + mark.size())));
    const bool index = IsAmong(unit, "C F K J") && !Suits(unit, name);
    if (IsKnown(unit) && !index) return NameAndUnit{name, std::string(unit), !IsElectrical(unit)};
  }
  return std::nullopt;
}

// The last word of a name, and what stands before it.
std::pair<std::string_view, std::string_view> LastWord(std::string_view text) {
  constexpr std::string_view kGaps = "_ .-";
  text = text.substr(0, text.find_last_not_of("._") + 1);
  const size_t gap = text.find_last_of(kGaps);
  if (gap == kNowhere) return {{}, text};
  return {text.substr(0, text.find_last_not_of(kGaps, gap) + 1), text.substr(gap + 1)};
}

bool IsTailUnit(std::string_view word) {
  if (word.empty() || std::isdigit(static_cast<unsigned char>(word[0])) != 0) return false;
  if (word.size() == 1) return IsAmong(word, "m s S N V h d g C F K %");
  // A rare prefix needs a capital after it, or "x_am" would be in attometres.
  const bool compound = word.find_first_of("/^²³") != kNowhere || word.ends_with("m2");
  const bool spelt_out = word.size() > 6 || (Lowercase(word) != word && word[0] >= 'a');
  return IsPixelUnit(word) || FindCommonUnit(word) || ((compound || spelt_out) && ParseUnit(word));
}

// As in "Force_mN", "Stress N/mm2" and "rate_mm_s".
Reading AsLastWord(std::string_view text) {
  const auto [name, word] = LastWord(text);
  if (name.empty()) return std::nullopt;
  const std::optional<Dimension> expected = DimensionOfName(name);
  if (!IsTailUnit(word)) {
    // Two units that only their letter case tells apart, or a prefix before what is no unit.
    const bool garbled = IsAmong(Lowercase(word), "mn nm") ||
                         (word.size() >= 2 && word.size() <= 4 && IsAmong(word.substr(0, 1), "k m u n") &&
                          std::isupper(static_cast<unsigned char>(word[1])) != 0);
    if (expected && (garbled || IsUnconvertible(word))) return NameAndUnit{name, std::string(word)};
    return std::nullopt;
  }
  if (word.find('/') != kNowhere) {
    // In "Weg s/mm" the s is the quantity's symbol.
    const bool symbol = word.find('/') == 1 && word[0] != 'N';
    if (expected ? *expected != ParseUnit(word).value_or(Unit{}).dimension && word.find('/') == 1 : symbol)
      return std::nullopt;
    return NameAndUnit{name, std::string(word)};
  }
  auto [before, above] = LastWord(name);
  if (above == "per") std::tie(before, above) = LastWord(before);
  const bool quotient = !before.empty() && IsTailUnit(above) && (above == "N" || !IsDoubtfulUnit(above));
  if (quotient) return NameAndUnit{before, std::string(above) + "/" + std::string(word)};
  // "true_strain" is a name.
  if (Lowercase(word) == "strain" || !Suits(word, name)) return std::nullopt;
  return NameAndUnit{name, std::string(word)};
}

// As in "Strain%" and "ForcekN".
Reading WithoutGap(std::string_view text) {
  for (const std::string_view sign : {"%", "°C", "°F"}) {
    if (text.ends_with(sign) && text.size() > sign.size())
      return NameAndUnit{text.substr(0, text.size() - sign.size()), std::string(sign)};
  }
  for (const std::string_view word :
       Split("time force load stress displacement extension travel position", ' ')) {
    if (!Lowercase(text).starts_with(word)) continue;
    const std::string_view name = text.substr(0, word.size());
    const std::string_view rest =
        text.substr(word.size() + (text.substr(word.size()).starts_with("In") ? 2 : 0));

    const std::optional<Unit> unit =
        rest == "N" || !IsDoubtfulUnit(rest) ? FindCommonUnit(rest) : std::nullopt;
    if (unit && unit->dimension == DimensionOfName(name)) return NameAndUnit{name, std::string(rest)};
  }
  return std::nullopt;
}

std::vector<std::string_view> WordsOfHeader(std::string_view text) {
  constexpr std::string_view kGaps = " _,;:|()[]{}";
  std::vector<std::string_view> words;
  for (size_t at = 0; (at = text.find_first_not_of(kGaps, at)) != kNowhere; at += words.back().size())
    words.push_back(text.substr(at, text[at] == '%' ? 1 : text.find_first_of(kGaps, at) - at));
  return words;
}

// As in "kN Force", "Force_kN_1" and "% Strain". Only a unit that suits the name counts there.
Reading AmongWords(std::string_view text) {
  const std::optional<Dimension> expected = DimensionOfName(text);
  for (const std::string_view word : expected ? WordsOfHeader(text) : std::vector<std::string_view>()) {
    const bool plain_word = IsAmong(Lowercase(word), "1 - strain min second day mil bar") ||
                            (IsDoubtfulUnit(word) && word != "N");
    const std::optional<Unit> unit = plain_word ? std::nullopt : FindCommonUnit(word);
    if (unit && (unit->dimension == expected || (word == "%" && expected == kLength)))
      return NameAndUnit{text, std::string(word)};
  }
  return std::nullopt;
}

// "x1000" may say that the values have been multiplied, or that they are to be. So it makes the unit unknown,
// and so does the t of a force, which is a tonne or the time.
Reading WithUnclearScale(std::string_view text) {
  static const std::regex multiplier(R"((x|×|\*)?(10\^-?\d+|1e[-+]?\d+|e-0?[369])|(x|×|\*)(100+|10-\d+))",
                                     std::regex::icase);
  for (const std::string_view word : WordsOfHeader(text)) {
    const std::string_view before = text.substr(0, word.data() - text.data());
    const size_t end = std::min(before.find_first_of("(["), before.size());
    const std::string_view name = before.substr(0, before.substr(0, end).find_last_not_of(" _,") + 1);
    const std::optional<Dimension> expected = DimensionOfName(name);
    const bool tonnes = word == "t" && expected == kForce && name != "F" && before.ends_with('(');
    if (expected && (tonnes || std::regex_match(word.begin(), word.end(), multiplier)))
      return NameAndUnit{name, std::string(Trim(text.substr(name.size()))) + "?", true};
  }
  return std::nullopt;
}

Reading Read(std::string_view text) {
  if (Reading found = WithUnclearScale(text)) return found;
  if (Reading found = InBrackets(text)) return found;
  Reading last = AsLastWord(text);
  const bool quotient = last && last->unit.find('/') != kNowhere &&
                        last->name.find_first_of(",/:") == kNowhere && !last->name.ends_with(" in");
  if (quotient) return last;
  if (Reading found = AfterMark(text)) return found;
  if (const auto unit = InInnerBrackets(text)) return NameAndUnit{text, std::string(*unit)};
  if (last) return last;
  if (Reading found = WithoutGap(text)) return found;
  if (FindCommonUnit(text) && !IsDoubtfulUnit(text)) return NameAndUnit{text, std::string(text)};
  if (Reading found = AmongWords(text)) return found;
  const size_t start = text.rfind('(');
  if (start == 0 || start == kNowhere || !text.ends_with(')')) return std::nullopt;
  const std::string_view inside = Trim(text.substr(start + 1, text.size() - start - 2));
  return LooksLikeUnit(inside) ? Reading({Trim(text.substr(0, start)), std::string(inside)}) : std::nullopt;
}

// With the usual blanks, brackets and letters for those of East Asian text, and without the apostrophe that
// keeps a spreadsheet from computing it.
std::string PlainHeader(std::string_view header) {
  std::string text(header.starts_with('\'') && header.find_first_of("=+-@") == 1 ? header.substr(1) : header);
  for (const auto& [wide, plain] : {std::pair<std::string_view, const char*>{"【", "["},
                                    {"】", "]"},
                                    {"\u00A0", " "},
                                    {"\u202F", " "},
                                    {"\u3000", " "}}) {
    for (size_t at = 0; (at = text.find(wide, at)) != kNowhere;) text.replace(at, wide.size(), plain);
  }
  // U+FF01 to U+FF5E are ASCII from "!" on, in full width.
  for (size_t at = 0; (at = text.find('\xEF', at)) != kNowhere && at + 2 < text.size(); ++at) {
    const int offset = 64 * (static_cast<unsigned char>(text[at + 1]) - 0xBC) +
                       static_cast<unsigned char>(text[at + 2]) - 0x80;
    if (offset >= 1 && offset <= 0x5E) text.replace(at, 3, 1, static_cast<char>(' ' + offset));
  }
  return text;
}

}  // namespace

Heading::Heading(std::string_view text) : name(PlainHeader(text)), aliases{std::string(text)} {
  constexpr size_t kLongestHeader = 300;
  const Reading found = name.size() > kLongestHeader ? std::nullopt : Read(name);
  if (!found) return;
  unit = found->unit;
  sure = found->sure;
  name = std::string(found->name);
}

void Heading::TakeUnit(std::string_view cell) {
  const std::string_view stated = UnitOfCell(cell);
  const bool keeps_own = !unit.empty() && (sure || stated == "-");
  if (stated.empty() || keeps_own) return;
  if (stated != unit && !Converts(stated, unit) && !aliases[0].empty()) name = aliases[0];
  unit = stated;
  sure = true;
}

void ReconcileHeadings(std::span<Heading> headings) {
  std::map<std::string, int> counts;
  const bool has_outlet = std::ranges::any_of(
      headings, [](const Heading& heading) { return Lowercase(LastWord(heading.name).second) == "out"; });
  for (const Heading& heading : headings) ++counts[heading.name];
  for (Heading& heading : headings) {
    if (heading.sure || heading.unit.empty()) continue;
    const bool inlet = has_outlet && Lowercase(heading.unit) == "in";
    if (inlet || counts[heading.name] > 1) heading.name = heading.aliases[0];
    if (inlet) heading.unit.clear();
  }
}

std::string_view UnitOfCell(std::string_view text) {
  const bool bracketed =
      (text.starts_with('[') && text.ends_with(']')) || (text.starts_with('(') && text.ends_with(')'));
  return bracketed ? Trim(text.substr(1, text.size() - 2)) : text;
}

}  // namespace matident
