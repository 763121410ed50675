#!/usr/bin/env bash
# `./dev install`: installs the .deb that `./dev package` has made.
# With --check it only says whether this system can take one.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)

fail() {
  printf 'install: %s\n' "$*" >&2
  exit 1
}

command -v apt-get >/dev/null ||
  fail "this system has no apt, so it cannot install a .deb. Run ./dev package, and follow the README in the archive."
sudo=
if [[ $EUID -ne 0 ]]; then
  command -v sudo >/dev/null || fail "installing needs root, and sudo is missing. Run this as root."
  sudo=sudo
fi
[[ ${1:-} != --check ]] || exit 0

version=$(sed -n 's/^version = "\(.*\)"$/\1/p' "$root/Cargo.toml")
deb=$root/dist/paybybank_${version}_$(dpkg --print-architecture).deb
[[ -f $deb ]] || fail "$deb is missing. Run ./dev package."

# Two commits can have one version, and an upgrade keeps the settings that the operator changed.
$sudo apt-get install --yes --reinstall -o Dpkg::Options::=--force-confold "$deb"
