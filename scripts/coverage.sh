#!/usr/bin/env bash
# Runs all tests, and fails unless they reach 90% of the lines of each layer.
. scripts/common.sh
need gcovr
configure_in build-coverage CFLAGS='-Og -g --coverage'
find build-coverage -name '*.gcda' -delete

# The lines that a campaign reaches, it reaches early.
export FTD_FAULTS=${FTD_FAULTS:-5000}
status=0
check_in build-coverage || status=1

report=build-coverage/coverage
gcovr -j "$(nproc)" --filter src/ --json $report.json --txt $report.txt build-coverage/src
for layer in src/drivers/*/ src/drivers/ src/core/ src/rpc/; do
    printf '%-22s' "$layer"
    gcovr --add-tracefile $report.json --filter "$layer" --fail-under-line 90 |
        awk '/^TOTAL/ { printf "%5.1f%% of %d lines\n", 100 * $3 / $2, $2 }' || status=1
done
echo "The lines that no test reaches are listed in $report.txt"
exit "$status"
