#!/usr/bin/env bash
# Builds for 32-bit and 64-bit ARM, or for the named one, and runs the Check tests of the base,
# the drivers and the core under qemu-user. The host gets no foreign architecture: the libraries
# are unpacked into the build folder.
. scripts/common.sh

# shellcheck disable=SC2016 # make expands these
tests='$(filter tests/base/% tests/drivers/% tests/core/%,$(unit_tests))'

# Emulation makes whole fault campaigns take minutes each.
export FTD_FAULTS=${FTD_FAULTS:-5000}

make_sysroot() {
    local architecture=$1 sysroot=$2 link
    bootstrap "$sysroot.new" --variant=extract --architectures="$architecture" \
        --include="libc6-dev ${libraries[*]}"
    as_root chown -hR "$(id -u)" "$sysroot.new"
    # An absolute link would lead into the host.
    find "$sysroot.new" -lname '/*' | while read -r link; do
        ln -sfnr "$sysroot.new$(readlink "$link")" "$link"
    done
    mv "$sysroot.new" "$sysroot"
}

cross_test() {
    local architecture=$1 triplet=$2 folder=build-$1
    local sysroot=$PWD/$folder/sysroot
    need qemu-user "gcc-$triplet" "libc6-dev-$architecture-cross"
    mkdir -p "$folder"
    [ -d "$sysroot" ] || make_sysroot "$architecture" "$sysroot"
    configure_in "$folder" --host="$triplet" --enable-werror CFLAGS=-O2 \
        CC="$triplet-gcc --sysroot=$sysroot" FILECMD=file \
        PKG_CONFIG=pkg-config PKG_CONFIG_LIBDIR="$sysroot/usr/lib/$triplet/pkgconfig"
    echo "$architecture:"
    check_in "$folder" check_PROGRAMS="$tests" TESTS="$tests" \
        TEST_LOG_COMPILER="qemu-${triplet%%-*} -L $sysroot"
}

[ $# -gt 0 ] || set -- armhf arm64
for architecture; do
    case $architecture in
    armhf) cross_test armhf arm-linux-gnueabihf ;;
    arm64) cross_test arm64 aarch64-linux-gnu ;;
    *)
        echo "usage: ./run cross-test [armhf] [arm64]" >&2
        exit 2
        ;;
    esac
done
