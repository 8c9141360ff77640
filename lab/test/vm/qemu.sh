# What mpls.sh and service.sh share. It gives them the folder $work, and the function boot.

[ "$(uname -m)" = x86_64 ] || { echo "$0: the virtual machine is for amd64 hosts" >&2 && exit 2; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM HUP

# boot ROOT ROOT_SIZE DATA_SIZE MEMORY_MIB KERNEL_ARGUMENTS: starts a machine with no network. Its first
# disk has the folder ROOT, and its second $work/data. It succeeds if the machine says that its tests did.
boot() {
	mkfs.ext4 -q -d "$1" "$work/root.img" "$2" >/dev/null
	mkfs.ext4 -q -d "$work/data" "$work/data.img" "$3" >/dev/null

	# With programs at fixed addresses (norandmaps), QEMU translates each only once.
	qemu-system-x86_64 -accel "tcg,tb-size=$(($4 / 2))" -smp 1 -m "$4" -nodefaults -display none -no-reboot -device virtio-rng-pci \
		-kernel "$1/vmlinuz" -initrd "$1/initrd.img" \
		-append "root=/dev/vda rw console=ttyS0 panic=-1 mitigations=off norandmaps $5" \
		-drive "file=$work/root.img,format=raw,if=virtio,cache=unsafe" -drive "file=$work/data.img,format=raw,if=virtio,cache=unsafe" \
		-serial "file:$work/console" -serial stdio </dev/null | tee "$work/output"

	grep -q '^The virtual machine.* ended' "$work/output" || tail -n 30 "$work/console" >&2
	grep -q '^The virtual machine.* status 0\.' "$work/output"
}
