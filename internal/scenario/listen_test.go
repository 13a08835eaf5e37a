package scenario_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/fedrig/fedrig/internal/testenv"
)

func TestEveryListenerCanHaveAFixedPort(t *testing.T) {
	policy := filepath.Join(testenv.Root(), "federation", "scenarios", "logins4life", "policy.xml")
	for _, role := range []string{
		"directory: {base-dn: dc=home, scope: home.example, listen: 'ADDRESS'}",
		"gate: {idp: university, listen: 'ADDRESS'}",
		"idp: {certificates: {listen: 'ADDRESS'}}",
		"pdp: {policies: '" + policy + "', tls: 'ADDRESS'}",
	} {
		for address, fixed := range map[string]bool{":8743": true, ":0": false} {
			settings := strings.Replace(role, "'ADDRESS'", "'"+address+"'", 1)
			s, err := read("ports.yaml", "parties:\n  university: {idp: {}}\n  party: {"+settings+"}")
			if err != nil {
				t.Fatal(err)
			}
			if got := s.Party("party").HasFixedPort(); got != fixed {
				t.Errorf("%s has a fixed port: %v", settings, got)
			}
		}
	}
}
