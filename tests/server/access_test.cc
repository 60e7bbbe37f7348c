#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <deque>
#include <regex>
#include <set>

#include "client/remote/connection.h"
#include "client/remote/profile.h"
#include "matident/internal/worker.pb.h"
#include "server/store/state_folder.h"
#include "tests/server/raw_call.h"
#include "tests/server/small_job.h"
#include "tests/support/creep_strip.h"
#include "tests/support/process.h"

namespace matident {
namespace {

using testing::HasSubstr;

// A daemon that has been set up, with an administrator and the users ann and bob.
class Access : public testing::Test {
 protected:
  Access() {
    daemon_.Stop(SIGTERM);
    const Exit setup =
        Process({Program("matidentd"), "setup", "--state-dir", daemon_.folder().path() / "state", "--listen",
                 daemon_.address(), "--profile", Profile("admin")})
            .Wait();
    EXPECT_EQ(setup.status, 0) << setup.err;
    daemon_.Start();
    for (const char* name : {"ann", "bob"})
      EXPECT_EQ(As("admin", {"user", "add", name, "--output", Profile(name)}).status, 0);
  }

  std::string Profile(const std::string& name) const { return files_.path() / (name + ".profile"); }
  Endpoint Login(const std::string& name) const { return ReadProfile(Profile(name)); }
  Endpoint WithToken(const std::string& token) const {
    return {daemon_.address(), Login("ann").authority, token};
  }

  Exit As(const std::string& name, std::vector<std::string> arguments) const {
    arguments.insert(arguments.end(), {"--profile", Profile(name)});
    return Matident(arguments);
  }

  void Revoke(const std::string& user) const {
    const v1::ListCredentialsResponse list = Connection(Login("admin")).ListCredentials();
    for (const v1::Credential& credential : list.credentials()) {
      if (credential.user() == user) {
        EXPECT_EQ(As("admin", {"user", "revoke", credential.id()}).status, 0);
      }
    }
  }

  // The methods of a service that do not answer with `refusal`, when asked about the job `id`. The list comes
  // from the protocol, so that no new method is left out.
  static std::set<std::string> Passed(const std::string& service, const Endpoint& caller,
                                      const std::string& id, grpc::StatusCode refusal) {
    const auto* described = google::protobuf::DescriptorPool::generated_pool()->FindServiceByName(service);
    std::set<std::string> passed;
    for (int m = 0; m < described->method_count(); ++m) {
      const google::protobuf::MethodDescriptor& method = *described->method(m);
      const std::unique_ptr<google::protobuf::Message> request(
          google::protobuf::MessageFactory::generated_factory()->GetPrototype(method.input_type())->New());
      for (const auto& [name, value] : {std::pair{"job_id", id}, {"token", caller.token}}) {
        if (const auto* field = method.input_type()->FindFieldByName(name))
          request->GetReflection()->SetString(request.get(), field, value);
      }
      if (CallRaw(caller, "/" + service + "/" + method.name(), request->SerializeAsString()).code != refusal)
        passed.insert(method.name());
    }
    return passed;
  }

  static constexpr const char* kJobs = "matident.v1.JobService";
  static constexpr const char* kAdmin = "matident.v1.AdminService";
  using Names = std::set<std::string>;

  Scratch files_;
  TestDaemon daemon_{{"--http", "127.0.0.1:0", "--max-streams", "4"}};
};

TEST_F(Access, NoCallPassesWithoutATokenOrWithAWrongOrARevokedOne) {
  const std::string id = Connection(Login("ann")).CreateJob(SmallJob()).id();
  As("admin", {"user", "add", "former", "--admin", "--output", Profile("former")});
  As("admin", {"user", "add", "former", "--admin", "--certificate", "--output", Profile("former-pc")});
  EXPECT_EQ(Connection(Login("former-pc")).GetJob(id).owner(), "ann");
  Revoke("former");
  for (const Endpoint& caller :
       {WithToken(""), WithToken("matident_" + std::string(64, '0')), Login("former"), Login("former-pc")}) {
    EXPECT_EQ(Passed(kJobs, caller, id, grpc::UNAUTHENTICATED), Names());
    EXPECT_EQ(Passed(kAdmin, caller, id, grpc::UNAUTHENTICATED), Names());
    EXPECT_EQ(Passed("matident.internal.WorkerService", caller, id, grpc::PERMISSION_DENIED), Names());
  }
  EXPECT_EQ(Passed(kJobs, {daemon_.address(), "", Login("ann").token}, id, grpc::UNAVAILABLE), Names())
      << "without TLS";
  EXPECT_EQ(Connection(Login("ann")).GetJob(id).state(), v1::JOB_STATE_WAITING);
}

TEST_F(Access, AnotherUserMayDoOnlyWhatTheOwnerAllows) {
  Connection ann(Login("ann")), bob(Login("bob"));
  const std::string id = ann.CreateJob(SmallJob()).id();
  // A watch of a job that has ended ends too.
  ann.CancelJob(id);
  const auto passed = [&] { return Passed(kJobs, Login("bob"), id, grpc::PERMISSION_DENIED); };
  Names allowed = {"CreateJob", "ListJobs"};
  EXPECT_EQ(passed(), allowed);
  EXPECT_EQ(bob.ListJobs(0, "").jobs_size(), 0);
  EXPECT_EQ(Connection(Login("admin")).ListJobs(0, "").jobs_size(), 1);
  EXPECT_EQ(Passed(kAdmin, Login("bob"), id, grpc::PERMISSION_DENIED), Names());
  EXPECT_EQ(Passed("matident.internal.WorkerService", Login("admin"), id, grpc::PERMISSION_DENIED), Names());

  EXPECT_EQ(As("ann", {"share", id, "bob", "read"}).status, 0);
  allowed.insert({"Export", "GetChecksums", "GetJob", "GetJobSpec", "GetResult", "GetStream", "ReadOutput",
                  "ReadStream", "WatchJob"});
  EXPECT_EQ(passed(), allowed);
  EXPECT_EQ(bob.ListJobs(0, "").jobs_size(), 1);
  As("ann", {"share", id, "bob", "feed"});
  allowed.insert({"UploadChunks", "SealStream"});
  EXPECT_EQ(passed(), allowed);
  As("ann", {"share", id, "bob", "none"});
  EXPECT_EQ(passed().size(), 2);
  EXPECT_THAT(As("ann", {"share", id, "nobody", "read"}).err, HasSubstr("there is no user"));
  EXPECT_EQ(As("admin", {"delete", id}).status, 0);
}

TEST_F(Access, OnlyWhoMayReadAJobMayCopyItsData) {
  Connection ann(Login("ann")), bob(Login("bob"));
  const v1::Job source = ann.CreateJob(SmallJob());
  ann.Upload(source.id(), "1/r", 0, std::array{Rows({0, 1})});
  ann.Seal(source.id(), "1/r", 1);
  EXPECT_ANY_THROW(bob.CreateJob(SmallJob(), false, source.id()));
  EXPECT_EQ(bob.ListJobs(0, "").jobs_size(), 0);
  As("ann", {"share", source.id(), "bob", "read"});
  EXPECT_TRUE(bob.CreateJob(SmallJob(), false, source.id()).streams(0).sealed());
}

TEST_F(Access, RevokingEndsAnOpenWatchAndOneUserCannotTakeAllStreams) {
  const std::string id = Connection(Login("ann")).CreateJob(SmallJob()).id();
  Process first({Program("matident"), "wait", id, "--profile", Profile("ann")}),
      second({Program("matident"), "wait", id, "--profile", Profile("ann")});
  ASSERT_TRUE(Eventually([&] {
    return first.err().find("waiting") != std::string::npos &&
           second.err().find("waiting") != std::string::npos;
  }));
  EXPECT_THAT(As("ann", {"wait", id}).err, HasSubstr("--max-streams"));
  EXPECT_EQ(As("bob", {"run", CreepStrip{}.Write(files_)}).status, 0);
  Revoke("ann");
  EXPECT_THAT(first.Wait().err, HasSubstr("revoked"));
}

TEST_F(Access, TwoUsersAtTheirQuotaDoNotLockOutAThird) {
  std::deque<Process> waits;
  for (const char* name : {"ann", "ann", "bob", "bob"}) {
    const Process& wait = waits.emplace_back(std::vector<std::string>{
        Program("matident"), "wait", Connection(Login(name)).CreateJob(SmallJob()).id(), "--profile",
        Profile(name)});
    ASSERT_TRUE(Eventually([&] { return wait.err().find("waiting") != std::string::npos; }));
  }
  EXPECT_EQ(As("admin", {"run", CreepStrip{}.Write(files_)}).status, 0);
}

TEST_F(Access, NoTokenIsStoredOrLogged) {
  Connection(Login("ann")).CreateJob(SmallJob());
  As("admin", {"user", "list"});
  std::string all = daemon_.process().err();
  for (const auto& entry : std::filesystem::recursive_directory_iterator(daemon_.folder().path() / "state")) {
    if (entry.is_regular_file()) all += ReadWholeFile(entry.path());
  }
  EXPECT_THAT(all, HasSubstr("created by ann"));
  for (const char* name : {"admin", "ann"})
    EXPECT_EQ(all.find(Login(name).token.substr(9)), std::string::npos);
  EXPECT_EQ(std::filesystem::status(Profile("ann")).permissions(),
            std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
}

TEST_F(Access, TheMetricsWantATokenToo) {
  Connection(Login("ann")).CreateJob(SmallJob());
  const std::string log = daemon_.process().err();
  std::smatch port;
  ASSERT_TRUE(std::regex_search(log, port, std::regex(R"(metrics are on port (\d+))")));
  const auto get = [&](const std::string& token) {
    return Process({"curl", "--silent", "--noproxy", "*", "--cacert",
                    daemon_.folder().path() / "state/tls/authority.pem", "--header",
                    "Authorization: Bearer " + token, "https://127.0.0.1:" + port[1].str() + "/metrics"})
        .Wait()
        .out;
  };
  EXPECT_THAT(get(Login("bob").token), HasSubstr("matident_jobs{state=\"waiting\"} 1\n"));
  EXPECT_THAT(get("wrong"), testing::StartsWith("this token or certificate is unknown"));
}

TEST_F(Access, ABackupOfARunningDaemonServesItsJobsAndItsUsers) {
  const std::string job = CreepStrip{}.Write(files_), done = As("ann", {"submit", job}).out.substr(0, 10);
  const std::string result = As("ann", {"wait", done, "--json"}).out;
  const std::string running =
      As("ann", {"submit", job, "--set", "solver.max_time_step=5e-4"}).out.substr(0, 10);
  EXPECT_EQ(As("ann", {"backup", files_.path() / "denied"}).status, 1);
  EXPECT_EQ(As("admin", {"backup", files_.path() / "backup"}).status, 0);
  daemon_.Stop(SIGKILL);
  std::filesystem::remove_all(daemon_.folder().path() / "state");
  std::filesystem::copy(files_.path() / "backup", daemon_.folder().path() / "state",
                        std::filesystem::copy_options::recursive);
  daemon_.Start();
  EXPECT_EQ(As("ann", {"result", done, "--json"}).out, result);
  EXPECT_EQ(As("ann", {"wait", running}).status, 0);
}

TEST_F(Access, TheDefaultProfileGoesToNoOtherServer) {
  const Scratch home;
  home.Write("matident/profile", ReadWholeFile(Profile("ann")));
  const TestDaemon other;
  const auto list = [&](std::vector<std::string> command) {
    command.insert(command.begin(), {Program("matident"), "user", "list"});
    const Exit exit = Process(command, {"XDG_CONFIG_HOME=" + home.path().string()}).Wait();
    return exit.out + exit.err;
  };
  EXPECT_THAT(list({}), HasSubstr("only an administrator"));
  EXPECT_THAT(list({"--server", other.address()}), HasSubstr("has no users"));
}

TEST(OpenDaemon, DoesNotListenBeyondLoopback) {
  const Scratch folder;
  // The refusal comes before any socket is opened.
  for (const char* flag : {"--listen", "--http"}) {
    const Exit exit = Process({Program("matidentd"), "--state-dir", folder.path(), flag, "0.0.0.0:0"}).Wait();
    EXPECT_EQ(exit.status, 2);
    EXPECT_THAT(exit.err, HasSubstr("--insecure"));
  }
  EXPECT_FALSE(Address("127.example.org:1").is_local());
}

}  // namespace
}  // namespace matident
