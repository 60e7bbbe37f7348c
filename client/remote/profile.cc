#include "client/remote/profile.h"

#include <yaml-cpp/yaml.h>

#include <algorithm>

#include "client/readers/files.h"
#include "core/base/encoding.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace matident {

Endpoint ReadProfile(const std::filesystem::path& path) {
  const std::string source = Printable(path.string());
  Endpoint endpoint;
  try {
    const YAML::Node root = YAML::Load(DecodeText(ReadFileBytes(path), source));
    const auto text = [&](const char* key) {
      return root[key].IsDefined() ? root[key].as<std::string>() : "";
    };
    endpoint = {text("server"), text("authority"), text("token"), text("certificate"), text("key")};
  } catch (const YAML::Exception&) {
    // Its message may quote the secret.
    endpoint = {};
  }
  if (endpoint.address.empty() ||
      std::ranges::any_of(endpoint.token, [](char c) { return c <= ' ' || c > '~'; }))
    RefuseFile(source, 0, "this is not a profile. 'matident user add' writes one.");
  return endpoint;
}

Endpoint ChooseEndpoint(const std::string& profile, const std::string& server) {
  Endpoint endpoint{kDefaultAddress};
  if (std::error_code ignored; !profile.empty() || std::filesystem::exists(DefaultProfile(), ignored))
    endpoint = ReadProfile(profile.empty() ? DefaultProfile() : std::filesystem::path(profile));
  if (server.empty() || server == endpoint.address) return endpoint;
  if (profile.empty()) return {server};
  endpoint.address = server;
  return endpoint;
}

}  // namespace matident
