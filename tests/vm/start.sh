#!/bin/sh
# Runs as root inside the virtual machine, at each of its two boots.
exec >/dev/ttyS2 2>&1
stty -opost <&1
cd /mnt/tests/vm || exit
export FTD_BUILD=/usr/bin PYTHONPATH=../system NO_COLOR=1

check() {
    python3 -B -m pytest -p no:cacheprovider -o console_output_style=classic --no-header \
        --tb=short --verbose "$@"
}

install_packages() {
    echo "Debian $(cat /etc/debian_version), Linux $(uname -r), $(systemctl --version | head -n 1)"
    # This one alone must be enough. The others come later.
    apt-get install --yes /mnt/ftd_*.deb >/dev/null && useradd --groups ftd member &&
        useradd outsider
}

if [ ! -e /var/tmp/first-boot ]; then
    install_packages && check first_boot.py
    echo $? >/var/tmp/first-boot
    exec systemctl reboot
fi

if check second_boot.py && [ "$(cat /var/tmp/first-boot)" = 0 ]; then
    echo "vm-test: passed"
else
    echo "vm-test: failed"
fi
exec systemctl poweroff --force
