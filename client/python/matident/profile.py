"""Finds the daemon and the login as the command line does."""

import os
import re
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from matident.errors import InputError
from matident.text import read_text


@dataclass(frozen=True)
class Endpoint:
    """The certificates and the key are PEM. Without an authority there is no TLS."""

    server: str = "127.0.0.1:7461"
    authority: str = field(default="", repr=False)
    token: str = field(default="", repr=False)
    certificate: str = field(default="", repr=False)
    key: str = field(default="", repr=False)


def read_profile(path: Path) -> Endpoint:
    """Reads the YAML that `matident user add` writes: plain values, and blocks after "|"."""
    text = read_text(path, "the profile")
    values = {}
    for key, value, block in re.findall(r"^(\w+):(.*)((?:\n[ \t].*)*)", "\n".join(text.splitlines()), re.M):
        value = re.sub(r"\s#.*", "", value).strip()
        lines = "".join(line.strip() + "\n" for line in block.strip().splitlines())
        values[key] = lines if value.startswith("|") else value.strip("\"'")
    endpoint = Endpoint(**{item.name: values.get(item.name, "") for item in fields(Endpoint)})
    if not endpoint.server or not re.fullmatch("[!-~]*", endpoint.token):
        raise InputError(f"{path}: this is not a profile. 'matident user add' writes one.")
    return endpoint


def choose_endpoint(server: str | None, profile: str | os.PathLike[str] | None) -> Endpoint:
    """The default profile's secret goes only to its own server."""
    server = server or os.environ.get("MATIDENT_SERVER")
    profile = profile or os.environ.get("MATIDENT_PROFILE")
    settings = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
    path = Path(profile or Path(settings, "matident/profile"))
    endpoint = read_profile(path) if profile or path.exists() else Endpoint()
    if not server or server == endpoint.server:
        return endpoint
    return replace(endpoint, server=server) if profile else Endpoint(server)
