package fault

// Rules for any SAML message.
const (
	MessageVersion     Rule = "message.version"
	MessageIssuer      Rule = "message.issuer"
	MessageDestination Rule = "message.destination"
	MessageFresh       Rule = "message.fresh"
	// MessageNotRefused is broken only by a message that a fault refuses.
	MessageNotRefused Rule = "message.welcome"
)

// Rules for requests to an IdP.
const (
	RequestSignature        Rule = "request.signature"
	RequestACS              Rule = "request.consumer"
	RequestBinding          Rule = "request.binding"
	RequestSessionAfterPOST Rule = "request.session-after-post"
	BackChannelSignature    Rule = "back-channel.signature"
	ArtifactSingleUse       Rule = "artifact.once"
	ArtifactOwner           Rule = "artifact.owner"
)

// Rules for a Response and its assertion.
const (
	ResponseBinding       Rule = "response.binding"
	ResponseSignature     Rule = "response.signature"
	SignatureAlgorithm    Rule = "response.signature-algorithm"
	AssertionAfterLogout  Rule = "assertion.after-logout"
	ResponseInResponseTo  Rule = "response.in-response-to"
	ResponseAssertion     Rule = "response.assertion"
	ArtifactInResponseTo  Rule = "resolution.in-response-to"
	QuerySubject          Rule = "intake.same-subject"
	AssertionIssuer       Rule = "assertion.issuer"
	AssertionSubject      Rule = "assertion.subject"
	AssertionTime         Rule = "assertion.time"
	AssertionAudience     Rule = "assertion.audience"
	AssertionConditions   Rule = "assertion.conditions"
	AssertionConfirmation Rule = "assertion.confirmation"
	AssertionAuthn        Rule = "assertion.authn-statement"
	AssertionReplay       Rule = "assertion.replay"
)

// Parts of MessageDestination, AssertionTime, AssertionAudience and AssertionConfirmation.
const (
	DestinationPresent     Rule = "destination.present"
	DestinationMatches     Rule = "destination.matches"
	ConditionsNotBefore    Rule = "conditions.not-before"
	ConditionsNotOnOrAfter Rule = "conditions.not-on-or-after"
	SessionUnexpired       Rule = "session.unexpired"
	AudiencePresent        Rule = "audience.present"
	AudienceMatches        Rule = "audience.matches"
	BearerPresent          Rule = "bearer.present"
	BearerComplete         Rule = "bearer.complete"
	BearerRecipient        Rule = "bearer.recipient"
	BearerInResponseTo     Rule = "bearer.in-response-to"
	BearerTime             Rule = "bearer.time"
)

// Rules for single logout.
const (
	LogoutSignature       Rule = "logout.signature"
	LogoutExpiry          Rule = "logout.expiry"
	LogoutReplay          Rule = "logout.replay"
	LogoutAnswered        Rule = "logout.answered"
	LogoutEndsSession     Rule = "logout.ends-session"
	LogoutSkipsInitiator  Rule = "logout.skips-initiator"
	LogoutContinues       Rule = "logout.continues"
	LogoutDespiteDisabled Rule = "logout.despite-disabled"
)

// Rules for a member of a federation.
const (
	FeedNewer         Rule = "feed.newer"
	FeedLastGood      Rule = "feed.last-good-copy"
	RolloverAnnounced Rule = "rollover.announced"
)
