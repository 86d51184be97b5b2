#!/usr/bin/env bash
# ./run fuzz [SECONDS | --brief] [TARGET...]: each target in turn, for 300 s by default.
# What they learn stays in build-fuzz/corpus/. --brief makes a fixed number of runs from a fixed
# seed and the kept inputs alone.
. scripts/common.sh

limits=(-max_total_time=300)
brief=false
if [[ ${1:-} =~ ^[1-9][0-9]*$ ]]; then
    limits=("-max_total_time=$1")
    shift
elif [ "${1:-}" = --brief ]; then
    brief=true
    shift
fi

mapfile -t all < <(ls tests/fuzz/inputs)
[ $# -gt 0 ] || set -- "${all[@]}"
for target; do
    if ! printf '%s\n' "${all[@]}" | grep -qxFe "$target"; then
        echo "\"$target\" is neither a number of seconds nor one of: ${all[*]}" >&2
        exit 2
    fi
done

need clang libclang-rt-dev llvm
configure_in build-fuzz CC=clang CFLAGS="$ASAN_CFLAGS -fsanitize=fuzzer-no-link \
-fsanitize-coverage-ignorelist=../tests/fuzz/uninstrumented.txt"
make_in build-fuzz tests/fuzz/fuzzer >/dev/null

# The targets that run the whole daemon are a hundred times slower than the others.
brief_runs() {
    case $1 in
    config | txc-listing | txc-xmodem) echo 30000 ;;
    *) echo 1500 ;;
    esac
}

status=0
for target; do
    corpus=build-fuzz/corpus/$target
    log=build-fuzz/$target.log
    if $brief; then
        corpus=build-fuzz/brief/$target
        limits=(-seed=1 -reload=0 "-runs=$(brief_runs "$target")")
        rm -rf "$corpus"
    fi
    mkdir -p "$corpus" build-fuzz/found
    if FTD_FUZZ_TARGET=$target build-fuzz/tests/fuzz/fuzzer "${limits[@]}" -max_len=4096 \
        -len_control=100 -timeout=120 "-artifact_prefix=build-fuzz/found/$target-" \
        "$corpus" "tests/fuzz/inputs/$target" >"$log" 2>&1; then
        echo "$target: $(tail -n 1 "$log")"
    else
        grep -v '^#[0-9]' "$log" | tail -n 60
        echo "$target: FAILED. Once it is mended, keep the input in tests/fuzz/inputs/$target/"
        status=1
    fi
done
exit "$status"
