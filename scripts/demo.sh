#!/usr/bin/env bash
# Starts ftd on four simulated controllers, and has two processes share one of them.
. scripts/common.sh
echo "Building ..."
configure_in build
make_in build >/dev/null

folder=$(mktemp -d /tmp/ftd-demo.XXXXXX)
export FTD_SOCKET=$folder/ftd.sock
PATH=$PWD/build:$PATH

clean_up() {
    local started
    mapfile -t started < <(jobs -p)
    [ ${#started[@]} -eq 0 ] || kill "${started[@]}" 2>/dev/null || true
    wait
    rm -rf "$folder"
}
trap clean_up EXIT

say() {
    printf '\n# %s\n' "$1"
}

show() {
    printf '$ %s\n' "$*"
    "$@"
}

all_online() {
    [ "$(ftcli list 2>/dev/null | grep -o '"state":"online"' | wc -l)" -eq 4 ]
}

say "The daemon, on four simulated controllers"
echo '$ ftd --demo &'
ftd --demo 2>"$folder/log" &
for ((tries = 0; tries < 300; tries++)); do
    all_online && break
    sleep 0.1
done
all_online || { cat "$folder/log" >&2; exit 1; }
show ftcli list

say "One process drives a motor of the TX Controller ..."
echo '$ ftcli set txc M1=10% &'
ftcli set txc M1=10% >/dev/null 2>&1 &
driver=$!
disown "$driver"

say "... and another watches its counter rise"
show ftcli watch txc M1 C1 --count 12

say "Kill the first one outright, and its motor stops"
show kill -KILL "$driver"
show ftcli wait txc M1==0 --timeout 30s >/dev/null
show ftcli get txc M1 C1

say "Each controller has kept its own cycle meanwhile"
sleep 2
for device in txc roboif smart roboteq; do
    show ftcli stats "$device"
done

cat <<TEXT

# To go on by hand:

    export PATH="$PWD/build:\$PATH" FTD_SOCKET=/tmp/ftd-\$UID.sock
    ftd --demo &
    ftcli top                        # a live panel; q leaves it
    ftcli set txc M1=50% --for 2s
    ftcli get txc C1
    ftcli help
    kill %1
TEXT
