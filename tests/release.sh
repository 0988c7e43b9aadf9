#!/usr/bin/env bash
# Checks that a release works away from the checkout: unpacked from its archive, and installed from a clone.
# It replays CollegeMsg if THICKET_TEST_DATA is set, and otherwise a small file of its own.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export XDG_STATE_HOME=$work

if [[ ${THICKET_TEST_DATA:-} ]]; then
	file=$THICKET_TEST_DATA/CollegeMsg.txt.gz best='"x":70,"y":4,'
else
	file=square.txt best='"x":2,"y":2,'
	printf '%s\n' 'a c 1700000001' 'a d 1700000002' 'b c 1700000003' 'b d 1700000004' >$file
fi

# expect TEXT COMMAND... fails unless the command succeeds and prints the text.
expect() {
	"${@:2}" >output && grep -qF -- "$1" output && return
	echo "no '$1' from: ${*:2}" >&2
	tail -n 20 output >&2
	return 1
}

try() {
	expect "$best" "$1" replay "$file" --json
	expect ALERT "$1" demo --for 20s
	echo "ok  $2"
}

"$checkout/deploy/release.sh" v0.0.0-check dist >/dev/null
(cd dist && sha256sum --check --quiet SHA256SUMS)
for target in {linux,darwin}_{amd64,arm64}; do
	tar -xzf "dist/thicket_0.0.0-check_$target.tar.gz"
	for setting in "GOOS=${target%_*}" "GOARCH=${target#*_}" CGO_ENABLED=0; do
		expect "$setting" go version -m "thicket_0.0.0-check_$target/thicket"
	done
done
unpacked=./thicket_0.0.0-check_$(go env GOHOSTOS)_$(go env GOHOSTARCH)/thicket
expect 'thicket v0.0.0-check' "$unpacked" version
try "$unpacked" "the archive"

git clone --quiet "file://$checkout" clone
GOBIN=$work/bin go -C clone install ./cmd/thicket
rm -rf clone
try bin/thicket "installed from a clone"
