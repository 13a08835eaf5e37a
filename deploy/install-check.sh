#!/bin/bash
# Shows that `go install` works on the last commit from outside the checkout, and that the binary runs alone.
# The commit is served as a release from a module proxy in a temporary folder. Needs Go and git.
set -euo pipefail
cd "$(dirname "$0")/.."
go=${GO:-go}
module=$("$go" list -m)
version=v0.0.1-check
"$go" list -deps ./cmd/fedrig >/dev/null # fetches what is not in the module cache
cached=$("$go" env GOMODCACHE)/cache/download

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
release=$work/proxy/$module/@v
mkdir -p "$release" "$work/empty"
git archive --format=zip --prefix="$module@$version/" -o "$release/$version.zip" HEAD
git show HEAD:go.mod >"$release/$version.mod"
echo "{\"Version\":\"$version\"}" >"$release/$version.info"
echo "$version" >"$release/list"

# A module cache of its own keeps the made-up release out of the user's.
cd "$work/empty"
GOPROXY="file://$work/proxy,file://$cached,$("$go" env GOPROXY)" GOSUMDB=off GOMODCACHE=$work/modules GOBIN=$work/bin CGO_ENABLED=0 \
  "$go" install -trimpath -modcacherw "$module/cmd/fedrig@$version"
rm -rf "$work/modules" "$work/proxy"
"$work/bin/fedrig" --version | grep -F "$version"
"$work/bin/fedrig" run --driver http --state "$work/state"
