#!/usr/bin/env bash
# Builds the packages, and runs tests/vm on them in a virtual machine with no network.
# With --no-build it takes the packages that are there.
. scripts/common.sh
folder=build-vm

if [[ $# -gt 1 || ${1:---no-build} != --no-build ]]; then
    echo "usage: ./run vm-test [--no-build]" >&2
    exit 2
fi
if [ "$(uname -m)" != x86_64 ]; then
    echo "vm-test needs an amd64 host, whose packages it installs" >&2
    exit 1
fi
need qemu-system-x86 e2fsprogs
[ $# -gt 0 ] || ./run package
mkdir -p $folder
[ $folder/root.img -nt tests/vm/make-image.sh ] || bash tests/vm/make-image.sh $folder

rm -rf $folder/payload{,.img}
mkdir $folder/payload
cp --parents tests/vm/*.py tests/system/harness.py $folder/payload
cp build-package/*_{all,amd64}.deb $folder/payload
rm -f $folder/payload/*-dbgsym_*
configure_in build
make_in build install DESTDIR="$PWD/$folder/payload/staged" >/dev/null
install tests/vm/start.sh $folder/payload/start
PATH=$PATH:/usr/sbin mke2fs -q -t ext4 -L payload -d $folder/payload $folder/payload.img 64M >/dev/null

machine=(
    -nodefaults -nographic -m 1G
    # The guest's clock counts instructions, so a busy host does not trip the service's watchdog.
    -icount shift=0
    -kernel "$folder/vmlinuz" -initrd "$folder/initrd.img"
    -append 'root=/dev/vda rw console=ttyS0 quiet mitigations=off init_on_alloc=0 audit=0'
    -drive "file=$folder/root.img,format=raw,if=virtio,snapshot=on"
    -drive "file=$folder/payload.img,format=raw,if=virtio,readonly=on"
    # ttyS0 is the console, ttyS1 the far end of the FTDI adapter's cable, and ttyS2 the report.
    -chardev "socket,id=far,path=$folder/cable,server=on,wait=off"
    -chardev "socket,id=near,path=$folder/cable"
    -serial "file:$folder/console.log" -serial chardev:far -serial stdio
    -device qemu-xhci -device 'usb-serial,chardev=near,always-plugged=on'
)
echo "Booting. The console goes to $folder/console.log."
timeout --foreground 1h qemu-system-x86_64 "${machine[@]}" </dev/null | tee $folder/report.log
grep -qx 'vm-test: passed' $folder/report.log
