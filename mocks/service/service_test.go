package service_test

import (
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/internal/state"
	"github.com/fedrig/fedrig/mocks"
	"github.com/fedrig/fedrig/mocks/service"
)

func TestAnOIDCClientRefusesSettingsThatOnlySAMLHonours(t *testing.T) {
	folder, _ := state.Open(t.TempDir(), "site")
	key, err := folder.Key("site", state.ECDSA)
	if err != nil {
		t.Fatal(err)
	}
	for name, set := range map[string]func(*service.Config){
		"Chooser":  func(c *service.Config) { c.Chooser = true },
		"Pass":     func(c *service.Config) { c.Pass = &service.Pass{Lasts: time.Minute} },
		"Partners": func(c *service.Config) { c.SAML.Partners = &mocks.Partners{Password: "test-password"} },
	} {
		config := service.Config{
			Site: mocks.Site{URL: "https://site.example"},
			SAML: mocks.SAML{Entity: mocks.Entity{ID: "urn:site", Key: key.Key, Certificate: key.Certificate}},
			OIDC: &service.OIDCClient{Issuer: "https://op.example", ClientID: "site"},
		}
		set(&config)
		if _, err := service.New(config); err == nil || !strings.Contains(err.Error(), "those are SAML's") {
			t.Errorf("with %s, got %v", name, err)
		}
	}
}
