package federation_test

import (
	"testing"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/internal/files/userfile/filetest"
)

const consentEverywhere = `parties:
  bookshop:
    sp: {idp: university, aggregation: {linking: linking}, request-attributes: &wishes {optional: [mail, paymentCard, clubCard]}}
  corner-shop:
    sp: {idp: university, aggregation: {linking: linking, by: linking}, request-attributes: *wishes}
  campus-shop:
    sp: {idp: linking, aggregation: {linking: linking}, request-attributes: *wishes}
  card-shop:
    sp: {idp: university, aggregation: {linking: linking, cards: true}, request-attributes: *wishes}
  selector:
    selector:
  linking:
    linking:
      links: [{accounts: {university: test-student, bank: test-customer, club: test-reader}, release-to: "*"}]
  university:
    title: Test University
    idp:
      consent: true
      aggregation: {linking: linking}
      users: [{username: test-student, password: test-password, attributes: {mail: test@university.example, sn: Unwanted}}]
  bank:
    idp:
      consent: true
      aggregation: {linking: linking}
      users:
        - {username: test-customer, password: test-password, attributes: {paymentCard: test-card, sn: Unwanted}}
        - {username: test-other, password: test-password}
  club:
    idp:
      consent: true
      aggregation: {linking: linking}
      users: [{username: test-reader, password: test-password, attributes: {clubCard: test-membership}}]
`

func TestConsentAtIdPsThatAggregate(t *testing.T) {
	f := start(t, filetest.Write(t, "aggregation.yaml", consentEverywhere), federation.Options{})
	atLinking(t, f, "Test University", "test-student").sees("A lasting one").lacks("test@university.example").
		click("Accept").sees("Your linked accounts")

	for _, site := range []string{"bookshop", "corner-shop"} {
		t.Run("referrals from "+site, func(t *testing.T) {
			logIn := func() user { return newUser(t, f).visit(site).tick("Use my linked accounts").logIn("test-student") }
			logIn().sees("test@university.example", "None that outlasts").lacks("Unwanted").click("Accept").
				lacks("test-customer").logIn("test-other").sees("for another account").lacks("test-customer").lacks("test-card").
				logIn("test-customer").sees("Share this with "+site, "test-card").lacks("Unwanted").click("Accept").
				logIn("test-reader").sees("test-membership").click("Decline").
				sees("Linked accounts used (1)", "test-card", "Partial result", "needs the user's consent for this site").lacks("test-membership")
			logIn().logIn("test-reader").click("Accept").sees("Linked accounts used (2)", "test-card", "test-membership").lacks("Partial")
			logIn().sees("Linked accounts used (2)")
		})
	}

	t.Run("behind the linking service", func(t *testing.T) {
		logIn := func() user { return newUser(t, f).visit("campus-shop").click("Test University").logIn("test-student") }
		logIn().sees("Share this with campus-shop", "test@university.example").lacks("Unwanted").click("Decline").sees("declined").lacks("test@university.example")
		logIn().click("Accept").sees("No linked accounts were used", "test@university.example")
		logIn().sees("No linked accounts were used", "test@university.example")
	})

	t.Run("a card", func(t *testing.T) {
		send := func() user {
			return newUser(t, f).visit("selector").click("card-shop").tick("Test University").logIn("test-student")
		}
		send().sees("Share this with card-shop", "test@university.example").lacks("Unwanted").click("Decline").sees("declined").lacks("test@university.example")
		send().click("Accept").sees("No linked accounts were used", "test@university.example")
		send().sees("No linked accounts were used", "test@university.example")
	})
}
