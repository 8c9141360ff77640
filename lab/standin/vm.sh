#!/bin/sh
# vm.sh FLAG...: runs lab's tests in a virtual machine, with these flags of the
# test binary. It is for hosts whose kernel has no modules, on which containerlab
# cannot deploy. The machine has Debian's kernel, Docker and systemd, and no network.
set -eu

. lab/standin/qemu.sh
root=$(lab/standin/root.sh vm)

# The second disk has what the tests read, at its place in the repository.
mkdir -p "$work/data/bin" "$work/data/lab"
go test -c -tags full -o "$work/data/lab.test" ./lab
cp -R README.md dist "$work/data"
cp -R lab/two-hosts "$work/data/lab"
cp bin/ttzd bin/ttzctl "$(command -v containerlab)" "$work/data/bin"
! command -v gnmic >/dev/null || cp "$(command -v gnmic)" "$work/data/bin"
# Emulated, the health checks alone would take all of the processor.
printf 'FROM %s\nHEALTHCHECK NONE\n' "${TTZ_IMAGE:-isis-ttz:latest}" | docker build --quiet --tag isis-ttz:vm - >/dev/null 2>&1
docker save --output "$work/data/images.tar" isis-ttz:vm isis-ttz-frr:8 isis-ttz-frr:10
printf '%s\n' "$@" >"$work/data/flags"
cat >"$work/data/run" <<END
#!/bin/sh
exec >/dev/ttyS1 2>&1
export HOME=/root PATH=\$PATH:/mnt/bin TTZ_BIN=/mnt/bin TTZ_IMAGE=isis-ttz:vm TTZ_SCRATCH_MACHINE=yes
systemctl start docker && docker load --quiet --input /mnt/images.tar &&
	cd /mnt/lab && xargs --delimiter '\n' --arg-file ../flags ../lab.test
echo "The virtual machine's tests ended with status \$?."
END
chmod +x "$work/data/run"
boot "$root" 8G 2G 4096 'systemd.firstboot=no systemd.mount-extra=/dev/vdb:/mnt
		systemd.run=/mnt/run systemd.run_success_action=poweroff-force systemd.run_failure_action=poweroff-force'
