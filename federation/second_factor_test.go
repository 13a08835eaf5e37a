package federation_test

import (
	"strings"
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
	"github.com/fedrig/fedrig/internal/identity/totp"
)

const totpSecret = "ORSXG5BNONSWG4TFOQWXIZLTOQWW233S"

const aggregationWithFactors = `parties:
  shop:
    sp: {idp: university, aggregation: {linking: linking, cards: true}}
  selector:
    selector:
  linking:
    linking:
      links: [{accounts: {university: test-student, bank: test-customer}, release-to: "*"}]
  university:
    idp:
      aggregation: {linking: linking}
      methods: METHODS
      users: [{username: test-student, password: test-password, totp-secret: ` + totpSecret + `}]
  bank:
    idp:
      level: 3
      aggregation: {linking: linking}
      users: [{username: test-customer, password: test-password, attributes: {paymentCard: test-card}}]
`

func startWithMethods(t *testing.T, methods string) *federation.Federation {
	t.Helper()
	text := strings.Replace(aggregationWithFactors, "METHODS", methods, 1)
	return start(t, filetest.Write(t, "factors.yaml", text), federation.Options{})
}

func TestACardGetsOnlyTheLevelOfAPassword(t *testing.T) {
	for methods, want := range map[string]string{
		"[{title: Code, level: 3, factor: totp}]":                              "at level 2",
		"[{title: Code, level: 2, factor: totp}, {title: Password, level: 1}]": "at level 1",
	} {
		f := startWithMethods(t, methods)
		newUser(t, f).visit("selector").click("shop").tick("university").logIn("test-student").sees(granted, want)
	}
}

func TestABoxTickedBeforeTheOneTimeCodeCounts(t *testing.T) {
	f := startWithMethods(t, "[{title: Code, level: 3, factor: totp}]")
	codes, err := totp.NewGenerator(totpSecret)
	must(t, err)
	code, err := codes.Next(t.Context())
	must(t, err)
	u := newUser(t, f).visit("shop").tick("Use my linked accounts").logIn("test-student")
	u.did(agent.Fill(t.Context(), u, "code", code)).click("Verify").sees("at level 3", "Linked accounts used (1)", "test-card")
}

func TestAPasskeyLoginCanBeCancelled(t *testing.T) {
	f := start(t, "mfa", federation.Options{Sites: true})
	newUser(t, f).visit("vault").click("Test University", "Sign in with a passkey").sees("Use my passkey").
		click("Cancel").sees("The login was cancelled")
}
