#!/usr/bin/env bash
# Builds the Debian packages into build-package/, from what a release tarball would hold.
# The tests are left to ./run test, unless DEB_BUILD_OPTIONS is set and lacks nocheck.
. scripts/common.sh
need build-essential debhelper dh-python lintian
configure_in build
export DEB_BUILD_OPTIONS=${DEB_BUILD_OPTIONS-nocheck}
if [[ $DEB_BUILD_OPTIONS == *nocheck* ]]; then
    export DEB_BUILD_PROFILES=nocheck
else
    need_test_tools
fi

version=$(sed -n 's/^PACKAGE_VERSION = //p' build/Makefile)
if [ "$version" != "$(dpkg-parsechangelog -S Version)" ]; then
    echo "debian/changelog needs an entry for version $version" >&2
    exit 1
fi

rm -rf build-package
mkdir build-package
make_in build distdir distdir=../build-package/source
cd build-package
if ! (cd source && dpkg-buildpackage --build=binary --no-sign) >build.log 2>&1; then
    tail -n 40 build.log >&2
    exit 1
fi
lintian --fail-on error ./*.changes
printf 'build-package/%s\n' *.deb
