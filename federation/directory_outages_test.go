package federation_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/testenv/tcprelay"
)

// inEachOutage runs the tests side by side, since they mostly wait.
func inEachOutage(t *testing.T, test func(t *testing.T, outage tcprelay.State)) {
	t.Parallel()
	for _, outage := range []tcprelay.State{tcprelay.Down, tcprelay.Frozen} {
		t.Run(string(outage), func(t *testing.T) {
			t.Parallel()
			test(t, outage)
		})
	}
}

// relayToHome leads to the home directory of a federation of its own.
func relayToHome(t *testing.T) *tcprelay.Relay {
	return tcprelay.To(t, strings.TrimPrefix(start(t, "logins4life", federation.Options{}).Party("home").URL, "ldap://"))
}

// saysWhy wants a page to tell a server that hangs from one that is down.
func (u user) saysWhy(outage tcprelay.State, ofHanging string) user {
	u.t.Helper()
	if outage == tcprelay.Frozen {
		return u.sees(ofHanging)
	}
	return u.lacks(ofHanging)
}

func TestTheProxyOutlivesAnOutageOfTheDirectory(t *testing.T) {
	inEachOutage(t, func(t *testing.T, outage tcprelay.State) {
		line := relayToHome(t)
		f := start(t, edited(t, "base-dn:", "url: ldap://"+line.Address+"\n      base-dn:"), federation.Options{})
		atAccounts(t, f, "Home University", "home-1").add("Twitter", "twitter-1")
		returning := atAccounts(t, f, "Home University", "home-1")
		newcomer := newUser(t, f).visit("form").click("Home University")
		social := newUser(t, f).visit("moodle").click("Twitter")

		line.Set(outage)
		denied := func(u user, phrases ...string) user {
			return u.sees(phrases...).sees(line.Address).saysWhy(outage, "did not answer in time").lacks(granted)
		}
		const unread = "directory of Home University could not be read"
		strand(t, ambient.BackChannelTimeout, []stranded{
			{"a password", newcomer, func(u user) { denied(u.logIn("home-2"), chooser, "Home University cannot be reached").hasNoSession() }},
			{"a session", returning, func(u user) { denied(u.visit("sds"), "Access denied", unread) }},
			{"a linked account", social, func(u user) { denied(u.logIn("twitter-1").consent(), "Access denied", unread) }},
		})
		newUser(t, f).visit("form").click("Facebook").logIn("facebook-1").consent().sees(granted)

		line.Set(tcprelay.Up)
		newcomer.click("Home University").logIn("home-2").sees(granted)
		returning.visit("sds").sees(granted)
		social.visit("moodle").sees(granted, "level 1.5")
	})
}

func TestASiteOutlivesAnOutageOfThePDP(t *testing.T) {
	inEachOutage(t, func(t *testing.T, outage tcprelay.State) {
		line := tcprelay.To(t, strings.TrimPrefix(start(t, "logins4life", federation.Options{}).URL(), "http://"))
		f := start(t, edited(t, "policies: [policy.xml]", "url: http://"+line.Address+"/pdp/soap", "pdp: pdp\n", "pdp: pdp\n      pdp-timeout: 5s\n"), federation.Options{})
		u := newUser(t, f).visit("form").click("Home University").logIn("home-1").sees(granted)

		line.Set(outage)
		strand(t, 5*time.Second, []stranded{{"a page", u, func(u user) {
			u.visit("form").sees("Access denied", "no decision from the PDP at http://"+line.Address).saysWhy(outage, "did not answer within 5s").lacks(granted)
		}}})

		line.Set(tcprelay.Up)
		u.visit("form").sees(granted)
	})
}

// lookingUp is a scenario whose site gets only an address from the IdP, so that the PDP must ask the directory for the rest.
const lookingUp = `
parties:
  idp:
    idp:
      users: [{username: test-user, password: test-password, attributes: {mail: home-1@home.example}}]
  sds:
    sp: {level: 2, pdp: pdp}
  pdp:
    pdp:
      policies: ['%s']
      directory: {party: home, by: mail, attributes: [eduPersonScopedAffiliation]}
  home:
    directory: {url: "ldap://%s", base-dn: "dc=home,dc=example", scope: home.example}
`

func TestThePDPOutlivesAnOutageOfTheDirectory(t *testing.T) {
	inEachOutage(t, func(t *testing.T, outage tcprelay.State) {
		line := relayToHome(t)
		policy, err := filepath.Abs("scenarios/logins4life/policy.xml")
		must(t, err)
		f := start(t, filetest.Write(t, "edited.yaml", fmt.Sprintf(lookingUp, policy, line.Address)), federation.Options{})
		u := newUser(t, f).visit("sds").logIn("test-user").sees(granted)
		for range 5 {
			u.visit("sds").sees(granted)
		}
		if got := line.Connections(); got != 1 {
			t.Errorf("six decisions took %d connections to the directory, want 1", got)
		}

		line.Set(outage)
		u.visit("sds").sees("Access denied", "the directory could not be read", line.Address).saysWhy(outage, "did not answer in time").lacks(granted)

		line.Set(tcprelay.Up)
		u.visit("sds").sees(granted)
	})
}
