#!/usr/bin/env bash
# Builds static archives for Linux and macOS, on amd64 and arm64, and their checksums. Needs Go, git and GNU tar.
#
#   deploy/release.sh v1.2.3 [FOLDER]     (default: dist)
#
# The same commit and version of Go give the same bytes.
set -euo pipefail

if [[ ! ${1:-} =~ ^v[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]]; then
	echo "usage: $0 vMAJOR.MINOR.PATCH [FOLDER]" >&2
	exit 2
fi
version=$1
mkdir -p "${2:-dist}"
out=$(cd "${2:-dist}" && pwd)

cd "$(dirname "$0")/.."
committed=$(git log -1 --format=%ct)
tar=$(command -v gtar || command -v tar)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

archives=()
for target in linux/amd64 linux/arm64 darwin/amd64 darwin/arm64; do
	name=thicket_${version#v}_${target/\//_}
	CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/} \
		go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$stage/$name/thicket" ./cmd/thicket
	git archive HEAD README.md docs deploy/thicket.service deploy/prometheus/alerts.yml deploy/grafana/thicket.json |
		"$tar" -x -C "$stage/$name"
	"$tar" -c -C "$stage" --sort=name --mtime="@$committed" --owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX "$name" |
		gzip -n >"$out/$name.tar.gz"
	archives+=("$name.tar.gz")
done

cd "$out"
sha256sum "${archives[@]}" | tee SHA256SUMS
