# Adds up the closing lines of Check and pytest in the test logs.
/^[0-9]+%: Checks:/ { failed += $5 + $7; passed += $3 - $5 - $7 }
/^skipped: / { skipped++ }
/^[0-9]+ (passed|failed|error).* in [0-9.]+s/ {
    for (i = 2; i <= NF; i++) {
        if ($i ~ /^passed/) passed += $(i - 1)
        if ($i ~ /^(failed|error)/) failed += $(i - 1)
        if ($i ~ /^skipped/) skipped += $(i - 1)
    }
}
END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped }
