#include "web/job_yaml.h"

#include <gmock/gmock.h>
#include <google/protobuf/util/message_differencer.h>

#include "client/job/job_file.h"
#include "tests/support/scratch.h"

namespace matident {
namespace {

void ExpectSameJobAgain(const v1::JobSpec& spec) {
  const std::string text = JobYaml(spec);
  EXPECT_TRUE(google::protobuf::util::MessageDifferencer::Equals(JobFile(text, "again").spec(), spec))
      << text;
}

TEST(JobYaml, GivesEachExampleAgain) {
  int jobs = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(ProjectFile("examples"))) {
    if (entry.path().extension() != ".yaml") continue;
    ExpectSameJobAgain(JobFile::Read(entry.path()).spec());
    ++jobs;
  }
  EXPECT_GT(jobs, 20);
}

TEST(JobYaml, KeepsTextThatLooksLikeSomethingElse) {
  v1::JobSpec spec;
  spec.set_name("null");
  spec.mutable_model()->mutable_mechanism()->add_masses()->mutable_mass()->set_parameter("12");
  (*spec.mutable_parameters())["a: [b, #c"].set_value(0.1 + 0.2);
  spec.add_experiments()->set_name("two\nlines");
  ExpectSameJobAgain(spec);
}

}  // namespace
}  // namespace matident
