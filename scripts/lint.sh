#!/usr/bin/env bash
# Checks the named files, or else all of them and the compiler's warnings too.
. scripts/common.sh
need clang-format clang-tidy shellcheck flake8 mypy
configure_in build-lint --enable-werror
make_in build-lint config.h >/dev/null

if [ $# -gt 0 ]; then
    files=$(printf '%s\n' "$@")
else
    files=$(sources '*.[ch]' '*.py' '*.sh' '*.bash' run)
    make_in build-lint check bench-programs TESTS= >/dev/null
fi

matching() {
    grep -E "$1" <<<"$files" || true
}

# shellcheck disable=SC2016 # make expands these
read -ra flags < <(make -s -C build-lint print-flags \
    --eval 'print-flags: ; @echo $(AM_CPPFLAGS) $(AM_CFLAGS)' | sed 's|-I\.\./|-I|g')

status=0
matching '\.[ch]$' | xargs -r clang-format --dry-run --Werror || status=1
matching '\.c$' | xargs -r -P"$(nproc)" -I{} clang-tidy --quiet {} -- "${flags[@]}" -Ibuild-lint 2>&1 |
    { grep -v ' generated\.$' || true; } || status=1
matching '(\.sh|\.bash|(^|/)run)$' | xargs -r shellcheck -x || status=1
matching '\.py$' | xargs -r /usr/bin/python3 -m flake8 || status=1
matching '\.py$' | { grep -v '^tests/' || true; } |
    MYPYPATH=src/python xargs -r /usr/bin/python3 -m mypy --strict --no-error-summary || status=1
[ "$status" -ne 0 ] || echo "lint: clean"
exit "$status"
