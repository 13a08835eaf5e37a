#!/bin/bash
# Usage: dist.sh VERSION OS-ARCH[-static]...
# Writes an archive for each platform to dist/, and SHA256SUMS. Needs Go, tar and zip.
set -euo pipefail
cd "$(dirname "$0")/.."
go=${GO:-go}
version=$1
shift
export CGO_ENABLED=0 COPYFILE_DISABLE=1

# The licences of the linked modules ask to go with the binary.
notices() {
  { echo "Go $("$go" env GOROOT)"; "$go" list -deps -tags "$tags" -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/fedrig; } |
    sort -u | while read -r module folder; do
    find "$folder/" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) | sort | while read -r file; do
      printf '\n==== %s: %s ====\n\n' "$module" "${file##*/}"
      cat "$file"
    done
  done
}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/dist"
for platform in "$@"; do
  IFS=- read -r GOOS GOARCH linking <<<"$platform"
  export GOOS GOARCH
  name=fedrig-$version-$platform tags=${linking:+nolibcrypto}
  echo "$name" >&2
  "$go" build -trimpath -tags "$tags" -ldflags "-s -w -X main.release=$version" -o "$work/$name/" ./cmd/fedrig
  cp -R LICENSE README.md docs "$work/$name/"
  notices >"$work/$name/NOTICES"
  if [ "$GOOS" = windows ]; then
    (cd "$work" && zip -qrX "dist/$name.zip" "$name")
  else
    tar -C "$work" -czf "$work/dist/$name.tar.gz" "$name"
  fi
done

sum=(sha256sum)
command -v sha256sum >/dev/null || sum=(shasum -a 256)
(cd "$work/dist" && "${sum[@]}" fedrig-* >SHA256SUMS)
rm -rf dist
mv "$work/dist" dist
cat dist/SHA256SUMS
