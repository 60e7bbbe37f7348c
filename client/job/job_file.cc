#include "client/job/job_file.h"

#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>

#include <algorithm>
#include <sstream>

#include "client/job/yaml_mapper.h"
#include "client/readers/files.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {
namespace {

// What word processors and web pages put in place of YAML's own characters.
std::string Straighten(std::string text) {
  for (const auto& [fancy, plain] :
       {std::pair<std::string_view, const char*>{"\xC2\xA0", " "}, {"“", "\""}, {"”", "\""}}) {
    for (size_t at = text.find(fancy); at != std::string::npos; at = text.find(fancy, at))
      text.replace(at, fancy.size(), plain);
  }
  return text;
}

// After a stray comma, the library finds empty documents without end.
void RequireFewDocuments(const std::string& text) {
  struct Places final : YAML::EventHandler {
    void OnDocumentStart(const YAML::Mark& mark) override { last = mark; }
    void OnDocumentEnd() override {}
    void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
    void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
    void OnScalar(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  const std::string& /*value*/) override {}
    void OnSequenceStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                         YAML::EmitterStyle::value /*style*/) override {}
    void OnSequenceEnd() override {}
    void OnMapStart(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                    YAML::EmitterStyle::value /*style*/) override {}
    void OnMapEnd() override {}

    YAML::Mark last;
  } places;
  std::istringstream stream(text);
  YAML::Parser parser(stream);
  for (int count = 0; parser.HandleNextDocument(places); ++count) {
    if (count == 100) throw YAML::ParserException(places.last, "a comma stands outside all brackets");
  }
}

YAML::Node LoadYaml(const std::string& text, const std::string& source) {
  constexpr size_t kMostJobBytes = 4000000;
  if (text.size() > kMostJobBytes)
    RefuseFile(source, 0, "a job file may have 4 MB at most. Its data goes in files of its own.");
  const std::vector<std::string_view> lines = Split(text, '\n');
  for (size_t i = 0; i < lines.size(); ++i) {
    const size_t content = lines[i].find_first_not_of(" \t");
    if (content != std::string_view::npos && lines[i][content] != '#' && lines[i].find('\t') < content) {
      RefuseFile(source, static_cast<long>(i) + 1,
                 "the line is indented with a tab, which YAML forbids. Use spaces.");
    }
  }
  try {
    RequireFewDocuments(text);
    std::vector<YAML::Node> documents = YAML::LoadAll(text);
    const auto holds_keys = [](const YAML::Node& document) { return !document.IsNull(); };
    if (std::ranges::count_if(documents, holds_keys) > 1)
      RefuseFile(source, 0, "there are several YAML documents. Keep one job in a file.");
    const auto first = std::ranges::find_if(documents, holds_keys);
    return first == documents.end() ? YAML::Node() : *first;
  } catch (const YAML::DeepRecursion& error) {
    RefuseFile(source, error.mark.line + 1,
               "the nesting passes {} levels here, where a job needs 10. Check the brackets.", error.depth());
  } catch (const YAML::Exception& error) {
    RefuseFile(source, lines.size() > 1 ? error.mark.line + 1 : 0,
               "this is not valid YAML: {}. Check the indentation, brackets and quotes here.",
               Printable(error.msg));
  }
}

}  // namespace

JobFile JobFile::Read(const std::filesystem::path& path) {
  return {ReadFileBytes(path), Printable(path.string())};
}

JobFile::JobFile(std::string bytes, std::string source) : source_(std::move(source)) {
  const std::string text = Straighten(DecodeText(std::move(bytes), source_));
  const YAML::Node root = LoadYaml(text, source_);
  for (long number = 1; const std::string_view line : Split(text, '\n')) {
    // A job that was downloaded lists the guesses of the first.
    if (line.find("# CHECK") != std::string_view::npos && !(root.IsMap() && root["unchecked"]))
      guesses_[number] = Printable(Trim(line), 200);
    ++number;
  }
  if (!root.IsMap())
    RefuseFile(source_, 0,
               "this is not a job. A job is YAML with the keys model, parameters and experiments.");
  try {
    YamlMapper([&](const std::string& key, int line) {
      places_[key] = fmt::format("{}:{}", source_, line);
    }).Fill(spec_, root, "");
  } catch (const InputError& error) {
    throw InputError(Explain(error.key(), error.what()));
  }
}

void JobFile::Set(const std::string& path, const std::string& value, const std::string& origin) {
  std::string dotted = path;
  std::erase(dotted, ']');
  std::replace(dotted.begin(), dotted.end(), '[', '.');
  const std::vector<std::string_view> parts = Split(dotted, '.');
  try {
    YamlMapper([&](const std::string& key, int /*line*/) {
      const auto replaced = [&](const auto& guess) {
        return places_[key] == fmt::format("{}:{}", source_, guess.first);
      };
      std::erase_if(guesses_, replaced);
      places_[key] = origin;
    })
        .Replace(spec_, std::vector<std::string>(parts.begin(), parts.end()),
                 LoadYaml(DecodeText(value, origin), origin), "");
  } catch (const InputError& error) {
    throw InputError(error.key().empty() ? error.what()
                                         : fmt::format("{}: {}: {}", origin, error.key(), error.what()));
  }
}

void JobFile::Apply(const std::string& setting, const std::string& origin) {
  const size_t equals = setting.find('=');
  if (equals == std::string::npos)
    throw InputError(origin + " " + Printable(setting) +
                     ": write PATH=VALUE, as in parameters.E.start=2000.");
  Set(Printable(setting.substr(0, equals)), setting.substr(equals + 1), origin);
}

void JobFile::NoteGuesses() {
  for (const auto& [number, line] : guesses_) spec_.add_unchecked(fmt::format("{}: {}", number, line));
}

std::string JobFile::Explain(const std::string& key, const std::string& message) const {
  if (key.empty()) return message;
  // A key that the file lacks is shown at its parent.
  std::string known = key;
  while (!known.empty() && !places_.contains(known)) {
    const size_t cut = known.find_last_of(".[");
    known.resize(cut == std::string::npos ? 0 : cut);
  }
  return fmt::format("{}: {}: {}", known.empty() ? source_ : places_.at(known), key, message);
}

}  // namespace matident
