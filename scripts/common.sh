# shellcheck shell=bash
# What the commands of ./run share. They run in the top folder.
set -euo pipefail

# shellcheck disable=SC2034 # the commands use it
ASAN_CFLAGS='-O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all'

# Runs a command as root.
as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
need() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: assuming that you have installed the likes of $*" >&2
        return
    fi
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

libraries=(check libevent-dev libjansson-dev libsystemd-dev libinih-dev libncurses-dev)

need_build_tools() {
    need gcc libc6-dev make autoconf automake libtool pkg-config python3 python3-pytest \
        "${libraries[@]}"
}

need_test_tools() {
    need g++ lrzsz socat tmux mandoc python3-pytest-xdist
    command -v npm >/dev/null || need nodejs npm
    cmp -s tests/node/package.json build-node/installed && return
    mkdir -p build-node
    cp tests/node/package.json build-node
    npm install --prefix build-node --silent --no-audit --no-fund --no-package-lock --ignore-scripts
    cp tests/node/package.json build-node/installed
}

# configure_in FOLDER [OPTION...]: prepares a build folder, once.
configure_in() {
    local folder=$1
    shift
    need_build_tools
    [ -x configure ] || autoreconf -i >/dev/null 2>&1 || autoreconf -i
    # Automake cannot build elsewhere while the source tree holds a build of its own.
    [ ! -f config.status ] || make -s distclean >/dev/null
    mkdir -p "$folder"
    [ -f "$folder/Makefile" ] || (cd "$folder" && ../configure -q "$@")
}

# make_in FOLDER [TARGET...]
make_in() {
    make -s -j"$(nproc)" -C "$@"
}

# check_in FOLDER [VARIABLE=VALUE...]: runs the tests, and ends with their count.
check_in() {
    local status=0
    need_test_tools
    make_in "$@" check || status=$?
    [ "$status" -eq 0 ] || cat "$1/test-suite.log" 2>/dev/null || true
    find "$1/tests" -name '*.log' -exec cat {} + | awk -f scripts/count-tests.awk
    return "$status"
}

# Prints the project's files that match the patterns.
sources() {
    local pattern
    for pattern; do
        find . \( -name 'build*' -o -name .git -o -name m4 -o -path './debian/*/*' \) -prune \
            -o -type f -name "$pattern" -printf '%P\n'
    done | sort
}

# bootstrap FOLDER [OPTION...]: unpacks the host's Debian release there, from the host's sources.
bootstrap() {
    local folder=$1 release lists
    shift
    need mmdebstrap
    # shellcheck disable=SC1091 # the host's file
    release=$(. /etc/os-release && echo "$VERSION_CODENAME")
    mapfile -t lists < <(find /etc/apt -maxdepth 2 -name '*.list' -o -name '*.sources')
    as_root rm -rf "$folder"
    as_root mmdebstrap --quiet --dpkgopt=force-unsafe-io \
        --aptopt="$(apt-config dump Acquire::{http,https,Check-Date,Check-Valid-Until})" \
        "$@" "$release" "$folder" "${lists[@]}"
}
