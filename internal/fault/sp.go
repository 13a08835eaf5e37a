package fault

import "slices"

func spFaults() Set {
	return slices.Concat(spLaxFaults(), spSendingFaults(), spFussyFaults())
}

// spWithout is an SP with some rules off.
func spWithout(name, effect string, rules ...Rule) Fault {
	return Fault{Name: "sp." + name, Effect: effect, Off: rules}
}

// spLaxFaults take what should be refused, or leave something undone.
func spLaxFaults() Set {
	return Set{
		spWithout("ignores-decision", "Sites grant access whatever the PDP says.", DecisionObeyed),
		spWithout("ignores-rules", "Sites let in users who meet none of their rules.", SiteRules),

		spWithout("accepts-unsigned", "A signature is verified only if there is one.", SignaturePresent),
		spWithout("ignores-digest", "A signature's digest is not compared.", SignatureDigest),
		spWithout("ignores-signature-value", "A SignatureValue that does not verify is let through.", SignatureValue),
		spWithout("accepts-any-algorithm", "A signature by an unknown method is let through.", SignatureAlgorithm),
		spWithout("accepts-any-transform", "A signature may have any transforms.", SignatureTransforms),
		spWithout("trusts-key-info", "A certificate in the message is trusted.", SignatureKeyFromMetadata),
		spWithout("uses-first-key-only", "Only the IdP's first signing key is trusted.", SignatureEveryKey),
		spWithout("skips-response-signature", "The Response's own signature is not verified.", SignatureOnResponse),
		spWithout("skips-assertion-signature", "An assertion's signature is not verified if the Response has one.", SignatureOnAssertion),
		spWithout("wrapping-reads-first", "Any sound signature will do, and the first assertion in the document is read.", SignatureCoversWhatIsRead, AssertionNotJustFirst),
		spWithout("wrapping-reads-last", "Any sound signature will do, and the last assertion in the document is read.", SignatureCoversWhatIsRead, AssertionNotJustLast),
		spWithout("truncates-at-comment", "A value ends at its first comment.", TextWhole),
		spWithout("accepts-dtd", "A Response may have a DTD.", MessageWithoutDTD),
		spWithout("accepts-rsa-1-5", "Keys may be transported by RSA PKCS #1 v1.5.", EncryptionOAEP),

		spWithout("accepts-any-version", "Version is not checked.", MessageVersion),
		spWithout("accepts-any-response-issuer", "A Response's own Issuer is not checked.", MessageIssuer),
		spWithout("accepts-any-issuer", "An assertion's Issuer is not checked.", AssertionIssuer),
		spWithout("accepts-any-destination", "Destination is not checked.", MessageDestination),
		spWithout("accepts-no-destination", "Destination is checked only if it is there.", DestinationPresent),
		spWithout("accepts-response-by-redirect", "A Response may come in the Redirect binding.", ResponseBinding),
		spWithout("accepts-any-response-in-response-to", "A Response's own InResponseTo is not checked.", ResponseSolicited),
		spWithout("accepts-any-in-response-to", "A confirmation's InResponseTo is not checked.", BearerSolicited),
		spWithout("forgets-requests", "No InResponseTo is checked.", ResponseSolicited, BearerSolicited),
		spWithout("accepts-replayed-response", "Neither InResponseTo nor an assertion's ID is checked.", ResponseSolicited, BearerSolicited, AssertionReplay),
		spWithout("accepts-reused-id", "The IDs of used assertions are not kept.", AssertionReplay),
		spWithout("ignores-status", "Status is not read.", ResponseStatus),
		spWithout("accepts-no-assertion", "Success gives a session even with no assertion.", AssertionPresent, SiteLevel),
		spWithout("accepts-no-authn-statement", "An assertion needs no AuthnStatement.", AssertionAuthn, SiteLevel),
		spWithout("accepts-any-audience", "The audience is not checked.", AssertionAudience),
		spWithout("accepts-no-audience", "The audience is checked only if there is one.", AudiencePresent),
		spWithout("matches-audience-by-prefix", "An Audience need only begin with the entity ID.", AudienceExact),
		spWithout("merges-restrictions", "Being in one AudienceRestriction is enough.", AudienceEvery),
		spWithout("ignores-unknown-conditions", "Unknown conditions are skipped.", AssertionConditions),
		spWithout("accepts-expired", "NotOnOrAfter of the Conditions is not checked.", ConditionsUnexpired),
		spWithout("accepts-premature", "NotBefore of the Conditions is not checked.", ConditionsBegun),
		spWithout("ignores-unreadable-time", "A NotOnOrAfter that cannot be parsed counts as absent.", ConditionsReadable),
		spWithout("ignores-session-limit", "SessionNotOnOrAfter is ignored.", SessionUnexpired),
		spWithout("accepts-any-recipient", "Recipient is not compared.", BearerRecipient),
		spWithout("ignores-confirmation-time", "A confirmation's times are not checked.", BearerTime),
		spWithout("accepts-partial-confirmation", "Each part of a confirmation is checked only if it is there.", BearerComplete),
		spWithout("ignores-confirmation-method", "Every confirmation is read as a bearer's.", BearerMethod),
		spWithout("accepts-no-confirmation", "An assertion needs no bearer confirmation.", BearerPresent),
		spWithout("ignores-level", "A login counts as the level that was asked for.", SiteLevel),
		spWithout("accepts-any-scope", "An IdP may assert any scope.", AttributeScope),
		spWithout("trusts-back-channel", "What an artifact resolves to needs no signature.", ResolutionAuthentic),
		spWithout("accepts-any-resolution", "An ArtifactResponse's InResponseTo is not checked.", ResolutionSolicited),

		spWithout("one-login-at-a-time", "Only the newest request can be answered.", LoginsInParallel),
		spWithout("login-in-any-browser", "A login can be finished in another browser.", LoginInOneBrowser),
		spWithout("forgets-deep-link", "The query of the address that was asked for is lost.", SiteDeepLink),
		spWithout("follows-relay-state", "A RelayState that is a URL is followed after login.", SiteRelayState),
		spWithout("retries-after-error", "An error status starts another login.", SiteShowsError),
		spWithout("status-message-as-markup", "A StatusMessage is shown unescaped.", SiteEscapesError),

		spWithout("keeps-session", "A site's session outlives a logout.", LogoutEndsSession),
		spWithout("accepts-unsigned-logout", "The signature of a logout message is not verified.", LogoutSignature),
		spWithout("logout-ends-one", "A logout ends only the first session that matches.", LogoutEverySession),
		spWithout("logout-ignores-subject", "A logout goes by SessionIndex alone.", LogoutSubject),
		spWithout("logout-ignores-session-index", "A logout ends the user's other sessions too.", LogoutSessionIndex),
		spWithout("logout-unanswered", "A LogoutRequest gets no LogoutResponse.", LogoutAnswered),
		spWithout("logout-stays-local", "The IdP is not told of a logout.", LogoutReachesIdP),
	}
}
