# shellcheck shell=bash
# Bash completion for ftcli. Commands and options come from its help, and names from the daemon.
# The functions share the locals of _ftcli: `program`, `word`, `typed` and `socket`.

# Runs ftcli, and never for long: a daemon that hangs must not hang the shell.
_ftcli_ask() {
    timeout 2 "$program" "${socket[@]}" "$@" 2>/dev/null
}

# Offers the lines of standard input that begin with the word, each followed by $1.
# Not compgen -W, which would expand them.
_ftcli_offer() {
    local line
    while IFS= read -r line; do
        [[ ${line,,} != "${word,,}"* ]] || COMPREPLY+=("$line${1-}")
    done
    [ -z "${1-}" ] || compopt -o nospace 2>/dev/null
}

# The words that may follow those of $1 in a command's name.
_ftcli_commands() {
    _ftcli_ask help | sed -n "s/^  $1\([a-z]\+\) .*/\1/p" | sort -u
}

_ftcli_methods() {
    _ftcli_ask call rpc.discover | grep -oE '"name":"[a-z0-9]+(\.[a-z0-9_]+)+"' | cut -d'"' -f4
}

_ftcli_devices() {
    _ftcli_ask list | grep -oE '\{"name":"[A-Za-z0-9_-]+","driver"' | cut -d'"' -f4
}

# The description of each channel of device $1, one a line, from its name on.
_ftcli_describe() {
    _ftcli_ask describe "$1" | sed -E 's/\{"name":"([A-Za-z0-9_.]+","alias")/\n\1/g' | tail -n +2
}

# The names and aliases of the channels of device $1 whose description holds $2.
_ftcli_channels() {
    _ftcli_describe "$1" | grep -E -- "${2-}" |
        sed -E 's/^([^"]+)","alias":("([A-Za-z0-9_-]+)")?.*/\1\n\3/' | grep .
}

_ftcli_modes() {
    _ftcli_describe "$1" | grep -iF -e "$2\",\"alias\"" -e "\"alias\":\"$2\"" | head -n 1 |
        sed -E 's/.*"modes":\[([^]]*)\].*/\1/' | grep -oE '[a-z0-9_]+'
}

# For the word after a device's name. $1 is the channel if the word follows "CHANNEL=".
_ftcli_after_device() {
    local device=${typed[1]} output='"direction":"output"'
    case ${typed[0]}:${1:+=} in
    get: | watch:) _ftcli_offer < <(_ftcli_channels "$device") ;;
    wait:) [ ${#typed[@]} -gt 2 ] || _ftcli_offer < <(_ftcli_channels "$device") ;;
    off:) _ftcli_offer < <(_ftcli_channels "$device" "$output") ;;
    set:) _ftcli_offer '=' < <(_ftcli_channels "$device" "$output") ;;
    mode:) _ftcli_offer '=' < <(_ftcli_channels "$device" '"modes":\["[^"]*",') ;;
    mode:=) _ftcli_offer < <(_ftcli_modes "$device" "$1") ;;
    esac
}

_ftcli_argument() {
    case ${#typed[@]}:${typed[0]-} in
    0:) _ftcli_offer < <(_ftcli_commands '') ;;
    1:help) _ftcli_offer < <(_ftcli_commands '' && echo methods && _ftcli_methods) ;;
    1:call) _ftcli_offer < <(_ftcli_methods) ;;
    1:txc) _ftcli_offer < <(_ftcli_commands 'txc ') ;;
    1:doctor) compopt -o default 2>/dev/null ;;
    1:list | 1:status | 1:estop) ;;
    1:* | 2:txc) _ftcli_offer < <(_ftcli_devices) ;;
    3:txc) [ "${typed[1]}" = shell ] || compopt -o default 2>/dev/null ;;
    *) _ftcli_after_device "$1" ;;
    esac
}

_ftcli_options() {
    local count=1
    [ "${typed[0]-}" != txc ] || count=2
    { _ftcli_ask help && _ftcli_ask help "${typed[@]:0:count}"; } |
        sed -n 's/^  \(--[a-z-]\+\).*/\1/p' | sort -u
}

_ftcli() {
    local program=${1/#\~\//$HOME/} word=$2 typed=() socket=() key='' at each
    COMPREPLY=()
    [ "$word" != = ] || word=
    # Bash splits KEY=VALUE into three words. `key` is what the next word is the value of.
    for ((at = 1; at < COMP_CWORD; at++)); do
        each=${COMP_WORDS[at]}
        if [ "$each" = = ]; then
            key=${COMP_WORDS[at - 1]}
        elif [ -n "$key" ]; then
            [ "$key" != --socket ] || socket=(--socket "${each/#\~\//$HOME/}")
            key=
        elif [[ $each =~ ^--(socket|priority|for|until|timeout|ttl|count)$ ]]; then
            key=$each
        elif [[ $each != --* ]]; then
            typed+=("$each")
        fi
    done
    [ "${COMP_WORDS[COMP_CWORD]}" != = ] || key=${COMP_WORDS[COMP_CWORD - 1]}
    case $key:$word in
    --socket:*) compopt -o default 2>/dev/null ;;
    --*) ;;
    :-*) _ftcli_offer < <(_ftcli_options) ;;
    *) _ftcli_argument "$key" ;;
    esac
    return 0
}

complete -F _ftcli ftcli
