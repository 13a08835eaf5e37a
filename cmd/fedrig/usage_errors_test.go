package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestSlipsAreBadUsageAndSayWhatToType(t *testing.T) {
	runFedrig(t, 2, "trial", "user-2").logs("`fedrig trial logins4life --only user-2`")
	runFedrig(t, 2, "trial", "emergency").logs("`fedrig trial break-the-glass --only emergency`")
	runFedrig(t, 2, "check", "sp", "--audience", "urn:example:sp").logs("does not take --audience")

	folder := t.TempDir()
	runFedrig(t, 2, "up", folder).logs("is a folder", "logins4life")
	runFedrig(t, 0, "init", folder)
	for command, file := range map[string]string{"run": "scenario.yaml", "trial": "scenario.yaml", "load": "plan.yaml"} {
		runFedrig(t, 2, command, folder).logs("is a folder", filepath.Join(folder, file))
	}
}

func TestATargetThatIsNamedWronglyIsRefusedBeforeTheLoadBegins(t *testing.T) {
	account := []string{"--user", "test-user", "--password", "test-password"}
	for cause, arguments := range map[string][]string{
		"--url needs either":      {"--url", "http://127.0.0.1:1/private"},
		"expected NAME=VALUE":     {"--url", "http://127.0.0.1:1/private", "--metadata", "sp.xml", "--attribute", "mail"},
		"a client needs --listen": {"--url", "http://127.0.0.1:1/private", "--client-id", "test-app"},
		"needs --client-id":       append([]string{"--issuer", "http://127.0.0.1:1"}, account...),
		"expected openid in it":   append([]string{"--issuer", "http://127.0.0.1:1", "--client-id", "test-app", "--scope", "email"}, account...),
	} {
		run := runFedrig(t, 2, append([]string{"load"}, arguments...)...).logs(cause)
		if logged := run.stderr.String(); !strings.HasPrefix(logged, "fedrig: ") {
			t.Errorf("got %q, want the error and nothing before it", logged)
		}
	}
}
