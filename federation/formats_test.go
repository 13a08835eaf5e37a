package federation_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
)

// Each folder has a version's Logins for Life scenario, the state folder that it wrote less the keys,
// the names of those keys' files, and the NameID by which a site knew a linked user.
const keptFormats = "testdata/formats"

var keepAs = flag.String("keep-as", "", "write this version's files to a new folder of that name in "+keptFormats)

func nameIDAtMoodle(u user) string {
	u.t.Helper()
	return regexp.MustCompile(`\b[0-9a-f]{40}\b`).FindString(u.sees(granted, "level 1.5").Page().Text())
}

func linkedLogin(t *testing.T, f *federation.Federation) user {
	return newUser(t, f).visit("moodle").click("Twitter").logIn("twitter-1").consent()
}

func keep(t *testing.T, kept string) {
	folder := filepath.Join(kept, "state", "logins4life")
	must(t, os.MkdirAll(folder, 0o755))
	for _, name := range []string{"scenario.yaml", "policy.xml"} {
		data, err := os.ReadFile(filepath.Join("scenarios", "logins4life", name))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(kept, name), data, 0o644))
	}
	for _, party := range []string{"proxy", "north", "south"} {
		must(t, os.WriteFile(filepath.Join(folder, party+".salt"), []byte("a test salt, not a secret"), 0o644))
	}
	f := start(t, filepath.Join(kept, "scenario.yaml"), federation.Options{State: filepath.Dir(folder), KeepAccounts: true})
	atAccounts(t, f, "Home University", "home-1").add("Twitter", "twitter-1")
	must(t, os.WriteFile(filepath.Join(kept, "name-id"), []byte(nameIDAtMoodle(linkedLogin(t, f))+"\n"), 0o644))
	must(t, f.Close())
	keys, err := filepath.Glob(filepath.Join(folder, "*.pem"))
	must(t, err)
	names := ""
	for _, key := range keys {
		names += filepath.Base(key) + "\n"
		must(t, os.Remove(key))
	}
	must(t, os.WriteFile(filepath.Join(kept, "key-files"), []byte(names), 0o644))
}

// keyFile is as format 1 has it, whatever package state now writes.
func keyFile(t *testing.T, key crypto.Signer) (file, certificate []byte) {
	certificate, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, key.Public(), key)
	must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	return append(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})...), certificate
}

func TestTheFilesOfEachVersionStillOpen(t *testing.T) {
	if *keepAs != "" {
		keep(t, filepath.Join(keptFormats, *keepAs))
		return
	}
	rsaKey, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	ecdsaKey, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	versions, err := os.ReadDir(keptFormats)
	must(t, err)
	for _, version := range versions {
		t.Run(version.Name(), func(t *testing.T) {
			kept, options := filepath.Join(keptFormats, version.Name()), federation.Options{State: t.TempDir(), KeepAccounts: true}
			read := func(name string) string {
				data, err := os.ReadFile(filepath.Join(kept, name))
				must(t, err)
				return strings.TrimSpace(string(data))
			}
			must(t, os.CopyFS(options.State, os.DirFS(filepath.Join(kept, "state"))))
			folder, certificates := filepath.Join(options.State, "logins4life"), map[string][]byte{}
			for name := range strings.FieldsSeq(read("key-files")) {
				party, kind, _ := strings.Cut(name, ".")
				var file []byte
				file, certificates[party] = keyFile(t, map[string]crypto.Signer{"rsa.pem": rsaKey, "ecdsa.pem": ecdsaKey}[kind])
				must(t, os.WriteFile(filepath.Join(folder, name), file, 0o600))
			}

			f := start(t, filepath.Join(kept, "scenario.yaml"), options)
			if got, want := nameIDAtMoodle(linkedLogin(t, f)), read("name-id"); got != want || want == "" {
				t.Errorf("the site knew the user as %q, and now as %q", want, got)
			}
			for _, party := range []string{"proxy", "south", "moodle"} {
				if want := base64.StdEncoding.EncodeToString(certificates[party]); want == "" || !strings.Contains(string(get(t, f.Party(party).Metadata)), want) {
					t.Errorf("%s does not publish the key in its file", party)
				}
			}
			must(t, f.Close())

			must(t, os.WriteFile(filepath.Join(folder, "format"), []byte("2\n"), 0o600))
			if _, err := tryStart(t, filepath.Join(kept, "scenario.yaml"), options); err == nil || !strings.Contains(err.Error(), `has format "2" and this fedrig reads format 1: upgrade fedrig`) {
				t.Errorf("a later state folder gave %v", err)
			}
		})
	}
}
