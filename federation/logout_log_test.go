package federation_test

import (
	"log/slog"
	"regexp"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/testenv"
)

type logLines struct{ testenv.Output }

// loginOf returns the login of the first line that matches.
func (l *logLines) loginOf(t *testing.T, pattern string) string {
	t.Helper()
	found := regexp.MustCompile(pattern + `.* login=(\w{16}) `).FindStringSubmatch(l.String())
	if found == nil {
		t.Fatalf("no line has %s and a login:\n%s", pattern, l)
	}
	return found[1]
}

func TestALogoutIsLoggedUnderItsLogin(t *testing.T) {
	log := &logLines{}
	f := start(t, filetest.Write(t, "logout.yaml", `parties:
  site: {sp: {idp: idp}}
  idp: {idp: {users: [{username: test-student, password: test-password}]}}
`), federation.Options{Faults: []string{"idp.refuses-logout-response"}, Log: slog.New(slog.NewTextHandler(log, nil))})
	u := newUser(t, f).visit("site").logIn("test-student").sees(granted)
	u.visit("idp").click("Log out")
	if login, logout := log.loginOf(t, "Login granted"), log.loginOf(t, "Logout not confirmed"); login != logout {
		t.Errorf("the login is %s, and its logout %s", login, logout)
	}
}
