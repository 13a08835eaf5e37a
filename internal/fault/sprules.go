package fault

// Parts of ResponseSignature.
const (
	SignaturePresent          Rule = "signature.present"
	SignatureDigest           Rule = "signature.digest"
	SignatureValue            Rule = "signature.value"
	SignatureAlgorithm        Rule = "signature.algorithm"
	SignatureTransforms       Rule = "signature.transforms"
	SignatureKeyFromMetadata  Rule = "signature.key-from-metadata"
	SignatureEveryKey         Rule = "signature.every-key"
	SignatureOnResponse       Rule = "signature.on-response"
	SignatureOnAssertion      Rule = "signature.on-assertion"
	SignatureCoversWhatIsRead Rule = "signature.covers-what-is-read"
)

// Rules for reading a Response.
const (
	MessageWithoutDTD     Rule = "message.without-dtd"
	DestinationPresent    Rule = "message.destination-present"
	ResponseBinding       Rule = "response.binding"
	ResponseStatus        Rule = "response.status"
	AssertionPresent      Rule = "assertion.present"
	AssertionNotJustFirst Rule = "assertion.not-just-first"
	AssertionNotJustLast  Rule = "assertion.not-just-last"
	EncryptionOAEP        Rule = "encryption.oaep"
	TextWhole             Rule = "text.whole"
	ResolutionAuthentic   Rule = "resolution.authentic"
	ResolutionSolicited   Rule = "resolution.in-response-to"
)

// Parts of AssertionTime, AssertionAudience and AssertionConfirmation.
const (
	ConditionsBegun     Rule = "conditions.begun"
	ConditionsUnexpired Rule = "conditions.unexpired"
	ConditionsReadable  Rule = "conditions.readable"
	SessionUnexpired    Rule = "session.unexpired"
	AudiencePresent     Rule = "audience.present"
	AudienceExact       Rule = "audience.exact"
	AudienceEvery       Rule = "audience.every"
	BearerPresent       Rule = "bearer.present"
	BearerMethod        Rule = "bearer.method"
	BearerComplete      Rule = "bearer.complete"
	BearerRecipient     Rule = "bearer.recipient"
	BearerSolicited     Rule = "bearer.in-response-to"
	BearerTime          Rule = "bearer.time"
)

// Rules for an SP's unfinished logins, and for what a site does with an answer.
const (
	LoginsInParallel   Rule = "login.in-parallel"
	LoginsLeaveNothing Rule = "login.leaves-nothing"
	LoginInOneBrowser  Rule = "login.in-one-browser"
	SiteDeepLink       Rule = "site.deep-link"
	SiteRules          Rule = "site.rules"
	SiteLevel          Rule = "site.level"
	SiteRelayState     Rule = "site.relay-state"
	SiteShowsError     Rule = "site.shows-error"
	SiteEscapesError   Rule = "site.escapes-error"
)
