# shellcheck shell=bash
# What ./dev needs, and how to get it. Each `need_` does nothing once its tool is there.

tools=${root:?}/.tools
wasm=wasm32-unknown-unknown
export PATH="$tools/rust/bin:$tools/cargo/bin:$tools/caddy/usr/bin:$root/node_modules/.bin:$PATH"
export WRANGLER_SEND_METRICS=false

say() { printf '==> %s\n' "$*" >&2; }
has() { command -v "$1" >/dev/null; }
fail() {
  printf 'dev: %s\n' "$*" >&2
  exit 1
}

as_root() { if [[ $(id -u) -eq 0 ]]; then "$@"; else sudo "$@"; fi; }

apt_update() { as_root apt-get update -qq; }

apt_install() {
  say "Installing Debian's $*"
  apt_update
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Any recent npm will do: the packages bring the Node.js 22 that Miniflare needs.
need_node() {
  local stamp=$root/node_modules/.installed-from
  cmp -s "$root/package-lock.json" "$stamp" && return
  has npm || fail "npm is missing. Install Node.js 20 or later."
  say "Installing the npm packages"
  (cd "$root" && PATH=${PATH//"$root/node_modules/.bin:"/} npm ci --no-audit --no-fund --loglevel=error >&2)
  cp "$root/package-lock.json" "$stamp"
  hash -r
}

has_wasm_target() { [[ -d $(rustc --print sysroot)/lib/rustlib/$wasm ]]; }

need_rust() {
  has cargo || fail "Rust is missing. Install 1.95 or later, from https://rustup.rs."
  if [[ -d $tools/rust ]]; then
    # Does nothing unless Debian's compiler has changed.
    "$root/scripts/wasm-sysroot.sh" "$tools/rust"
  fi
  has_wasm_target && return
  say "Adding Rust's $wasm target"
  if has rustup && rustup target add "$wasm" 2>/dev/null; then return; fi
  has apt-get || fail "could not add the target. Try: rustup target add $wasm"
  say "rustup cannot supply it, so it is built from Debian's Rust sources (about a minute)"
  local packages=(rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web)
  dpkg -s "${packages[@]}" >/dev/null 2>&1 || apt_install "${packages[@]}"
  "$root/scripts/wasm-sysroot.sh" "$tools/rust"
  hash -r
}

# need_crate PROGRAM CRATE VERSION
need_crate() {
  [[ $("$1" --version 2>/dev/null) == *"$3" ]] && return
  say "Installing $2 $3 (a minute or two)"
  local install=(cargo install --quiet --debug --force --root "$tools/cargo" --bin "$1" --version "$3" "$2")
  # The newest dependencies may need a later Rust, and a lock file may name one that cannot be had.
  "${install[@]}" --locked 2>/dev/null || "${install[@]}"
  hash -r
}

locked_version() { sed -n "/^name = \"$1\"\$/{n;s/version = \"\(.*\)\"/\1/p;}" "$root/Cargo.lock"; }

# The two tools must match the libraries that they post-process.
need_builders() {
  need_node
  need_rust
  need_crate wasm-bindgen wasm-bindgen-cli "$(locked_version wasm-bindgen)"
}

need_worker_builder() {
  need_crate worker-build worker-build "$(locked_version worker)"
  # Without these, worker-build downloads its own.
  WASM_BINDGEN_BIN=$(command -v wasm-bindgen)
  export WASM_BINDGEN_BIN
  export WASM_OPT_BIN=$root/node_modules/.bin/wasm-opt ESBUILD_BIN=$root/node_modules/.bin/esbuild
}

need_linters() {
  need_node
  need_rust
  { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1 || rustup component add clippy rustfmt
}

need_fuzzer() {
  need_rust
  has c++ || fail "libFuzzer needs a C++ compiler. Install g++ or clang."
  need_crate cargo-fuzz cargo-fuzz 0.13.2
}

need_schemathesis() {
  local venv=$tools/schemathesis pins=$root/scripts/schemathesis.txt
  cmp -s "$pins" "$venv/installed-from" && return
  if ! python3 -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
    has apt-get || fail "Schemathesis needs Python 3.10 or later."
    apt_install python3-venv
  fi
  say "Installing Schemathesis"
  python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check --requirement "$pins"
  cp "$pins" "$venv/installed-from"
}

# For the test that a client can be generated.
need_openapi_client() {
  local folder=$root/e2e/openapi-client
  cmp -s "$folder/package-lock.json" "$folder/node_modules/.installed-from" && return
  say "Installing openapi-typescript"
  (cd "$folder" && npm ci --no-audit --no-fund --loglevel=error >&2)
  cp "$folder/package-lock.json" "$folder/node_modules/.installed-from"
}

# Sets FIREFOX and WEBKIT_DRIVER.
need_other_browsers() {
  if ! { has firefox-esr && has WebKitWebDriver && has xvfb-run; } && grep -qs '^ID=debian' /etc/os-release; then
    apt_install firefox-esr webkit2gtk-driver xvfb xauth
  fi
  FIREFOX=${FIREFOX:-$(command -v firefox-esr || command -v firefox)} || fail "Firefox is missing."
  WEBKIT_DRIVER=${WEBKIT_DRIVER:-$(command -v WebKitWebDriver)} || fail "WebKitWebDriver is missing."
  has xvfb-run || fail "xvfb-run is missing."
  export FIREFOX WEBKIT_DRIVER
}

# need_debian PROGRAM PACKAGE
need_debian() {
  has "$1" && return
  has apt-get || fail "$1 is missing. Install it."
  apt_install "$2"
}

# Other systems get no .deb.
need_dpkg() { [[ ! -e /etc/debian_version ]] || need_debian dpkg-shlibdeps dpkg-dev; }

need_wrk() { need_debian wrk wrk; }

# For the test of an installation. Caddy is only unpacked, since installing it would start a service.
need_installation_tools() {
  need_dpkg
  need_debian systemd-analyze systemd
  has caddy && return
  has apt-get || fail "caddy is missing. Install it."
  say "Unpacking Debian's caddy"
  apt_update
  mkdir -p "$tools/caddy"
  (cd "$tools/caddy" && apt-get download -qq caddy && dpkg-deb -x caddy_*.deb . && rm caddy_*.deb)
  hash -r
}

# For the test of examples/php.
need_php() {
  has php && return
  has apt-get || fail "PHP is missing. Install PHP 8, for instance with: brew install php"
  apt_install php-cli
}

# Sets CHROMIUM, unless it is set already.
need_chromium() {
  local candidate
  for candidate in "${CHROMIUM:-}" chromium chromium-browser google-chrome \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
    if CHROMIUM=$(command -v "$candidate"); then
      export CHROMIUM
      return
    fi
  done
  if grep -qs '^ID=debian' /etc/os-release; then
    apt_install chromium fonts-liberation
    CHROMIUM=$(command -v chromium)
  else
    say "Installing Playwright's Chromium"
    playwright install chromium
  fi
  export CHROMIUM
}

# Sets CHROMIUM_SHELL where Debian has it. A test costs less than half as much on it as on Chromium.
need_chromium_shell() {
  need_chromium
  if grep -qs '^ID=debian' /etc/os-release; then need_debian chromium-headless-shell chromium-headless-shell; fi
  CHROMIUM_SHELL=${CHROMIUM_SHELL:-$(command -v chromium-headless-shell || true)}
  export CHROMIUM_SHELL
}
