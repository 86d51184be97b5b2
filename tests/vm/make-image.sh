#!/usr/bin/env bash
# make-image.sh FOLDER: makes root.img, vmlinuz and initrd.img of a small Debian system, which
# runs /mnt/start from its second disk at each boot.
. scripts/common.sh
need e2fsprogs
folder=$1
root=$folder/root
overlay=$folder/overlay

# The machine has no network, so it must hold what the packages under test depend on.
packages=(
    systemd systemd-sysv udev kmod dbus linux-image-amd64 zstd python3 python3-pytest
    libevent-core-2.1-7 libinih1 libjansson4 libncursesw6
)

put() {
    install -D -m 644 /dev/stdin "$overlay/$1"
}

put etc/hostname <<<vm
put etc/fstab <<<'LABEL=payload /mnt ext4 ro'
# An initrd with only what the root disk needs is much quicker to make and to boot.
put etc/initramfs-tools/conf.d/small <<<MODULES=list
printf '%s\n' virtio_pci virtio_blk ext4 crc32c_generic | put usr/share/initramfs-tools/modules.d/root
put etc/systemd/system/checks.service <<'UNIT'
[Unit]
After=multi-user.target
RequiresMountsFor=/mnt

[Service]
ExecStart=/mnt/start

[Install]
WantedBy=multi-user.target
UNIT

echo "Making the virtual machine's disk, once. This takes some minutes." >&2
# shellcheck disable=SC2016 # mmdebstrap gives its hooks the root folder as $1
bootstrap "$root" --variant=minbase --include="${packages[*]}" \
    --essential-hook="sync-in $overlay /" --customize-hook='chroot "$1" systemctl enable checks'

cat "$root"/boot/vmlinuz-* >"$folder/vmlinuz"
as_root cat "$root"/boot/initrd.img-* | cat >"$folder/initrd.img"
truncate -s 2G "$folder/root.new"
as_root mke2fs -q -F -t ext4 -d "$root" "$folder/root.new"
mv "$folder/root.new" "$folder/root.img"
as_root rm -rf "$root" "$overlay"
