package diagnosis

import (
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/ambient"
	"github.com/fedrig/fedrig/reports"
)

// A rule returns no kind if it does not apply.
type rule func(Evidence, Advice) Finding

// likeliest puts what was observed on the wire first, then what the target says, and then what often does no harm.
func likeliest(e Evidence, advice Advice) Finding {
	for _, try := range []rule{
		seen, transportFailure, rateLimit, undecryptable, otherProvider, secondFactor, statusAfterLogin, droppedCookie, refusedPassword, clockSkew, targetsWords,
		endsAtCode, withheldCookie, loopbackAlias, slightClockSkew, script, noLogin, suspected, serverError,
	} {
		if found := try(e, advice); found.Kind != "" {
			return found
		}
	}
	return Finding{reports.Unexplained, "The login stopped where fedrig saw no way on, and no usual cause shows.", advice.Otherwise}
}

func seen(e Evidence, _ Advice) Finding { return e.Seen }

func suspected(e Evidence, _ Advice) Finding { return e.Suspected }

func serverError(e Evidence, _ Advice) Finding {
	if e.Page.Status < http.StatusInternalServerError {
		return Finding{}
	}
	found := Finding{reports.Unexplained, fmt.Sprintf("The target answered HTTP %d, and its page does not say why.", e.Page.Status), "Its log does."}
	if len(e.Hops) == 1 {
		found.NextStep += " See too that it was asked under the host name that its own settings have: localhost is not 127.0.0.1."
	}
	return found
}

// text is all that the target said at the end, and that fedrig said of it.
func (e Evidence) text() string { return e.Page.Text() + " " + e.Err.Error() }

func (e Evidence) lastHop() agent.Hop {
	for _, hop := range slices.Backward(e.Hops) {
		if !isAtTestParty(hop) || hop.Err != nil {
			return hop
		}
	}
	return agent.Hop{Err: e.Err}
}

func isAtTestParty(hop agent.Hop) bool { return strings.HasSuffix(hop.URL.Hostname(), ".invalid") }

func transportFailure(e Evidence, _ Advice) Finding {
	last, host := e.lastHop(), "the target"
	if last.URL != nil {
		host = last.URL.Host
	}
	_, unknownCA := errors.AsType[x509.UnknownAuthorityError](last.Err)
	wrongName, isWrongName := errors.AsType[x509.HostnameError](last.Err)
	_, invalid := errors.AsType[x509.CertificateInvalidError](last.Err)
	failed, isNetwork := errors.AsType[*net.OpError](last.Err)
	switch {
	case unknownCA:
		return Finding{reports.UntrustedTLS, "The TLS certificate of " + host + " comes from a private CA, or is self-signed.",
			"Give the CA's certificate with --ca-cert FILE, or pass --insecure."}
	case isWrongName:
		return Finding{reports.UntrustedTLS, fmt.Sprintf("The TLS certificate is not for %s, but for %s.", wrongName.Host, strings.Join(append(wrongName.Certificate.DNSNames, "no other name"), ", ")),
			"Use a name that the certificate has, with --resolve NAME:PORT:ADDRESS if DNS does not know it, or pass --insecure."}
	case invalid:
		return Finding{reports.UntrustedTLS, "The TLS certificate of " + host + " has expired or is otherwise not valid.", "Renew it, or pass --insecure."}
	case isNetwork && failed.Op == "remote error" && strings.Contains(failed.Error(), "certificate"):
		return Finding{reports.ClientCertificate, host + " wants a TLS client certificate that it trusts.", "Give one with --client-cert FILE and --client-key FILE."}
	case isNetwork && failed.Op == "proxyconnect":
		return Finding{reports.Unreachable, "The proxy in HTTPS_PROXY or HTTP_PROXY cannot be reached.", "Correct that variable, or list the target in NO_PROXY."}
	case last.Err != nil && last.URL != nil && e.isInternal(last):
		return Finding{reports.InternalAddress, fmt.Sprintf("The browser was sent to %s, which looks like an internal address in place of the public one.", agent.Origin(last.URL)),
			"Set the target's public base URL, or have its reverse proxy send Host and X-Forwarded-Proto. To go on meanwhile, give --resolve HOST:PORT:ADDRESS for that host."}
	case isNetwork:
		return Finding{reports.Unreachable, fmt.Sprintf("No connection could be made to %s: %v.", host, failed.Err),
			"See that it is running at that address. --resolve HOST:PORT:ADDRESS stands in for DNS, and HTTPS_PROXY names a proxy."}
	}
	return Finding{}
}

var internalName = regexp.MustCompile(`^[^.]+$|\.(internal|local|localdomain|lan|svc)$`)

// isInternal holds for an address that never answered, after another did.
func (e Evidence) isInternal(failed agent.Hop) bool {
	answered := func(wanted bool) bool {
		return slices.ContainsFunc(e.Hops, func(hop agent.Hop) bool {
			return hop.Err == nil && (hop.URL.Host == failed.URL.Host) == wanted && !isAtTestParty(hop)
		})
	}
	host := failed.URL.Hostname()
	ip := net.ParseIP(host)
	looksInternal := ambient.IsLoopback(host) || ip.IsPrivate() || ip.IsUnspecified() || ip == nil && internalName.MatchString(host)
	return looksInternal && !answered(true) && (answered(false) || !ambient.IsLoopback(host))
}

var tooManyRequests = regexp.MustCompile(`(?i)HTTP 429|too many (requests|attempts|login|failed)|rate.?limit`)

func rateLimit(e Evidence, advice Advice) Finding {
	if e.lastHop().Status != http.StatusTooManyRequests && !tooManyRequests.MatchString(e.text()) {
		return Finding{}
	}
	return Finding{reports.RateLimited, "The target limits how often it may be asked.", advice.RateLimit}
}

var (
	codeRefused = regexp.MustCompile(`the one-time code was refused`)
	wantsKey    = regexp.MustCompile(`(?i)passkey|security key|webauthn`)
	wantsPush   = regexp.MustCompile(`(?i)approve (the |a )?(sign.?in|login|request)|push notification|check your phone`)
)

const compareSecret = "Compare the secret with the one that the account has. For another period, length or hash than 30 s, 6 digits and SHA-1, give the whole otpauth:// URI."

func endsAtCode(e Evidence, _ Advice) Finding {
	if !strings.Contains(e.Err.Error(), "the answer to the first one-time code") {
		return Finding{}
	}
	return Finding{reports.SecondFactor, "The one-time code was refused, it seems: the login ended there.", compareSecret}
}

func secondFactor(e Evidence, advice Advice) Finding {
	_, wantsCode := e.Page.CodeForm(e.Page.Forms(), true)
	switch {
	case codeRefused.MatchString(e.Err.Error()):
		if skewed := clockSkewOver(e, 30*time.Second); skewed.Kind != "" {
			return skewed
		}
		return Finding{reports.SecondFactor, "The one-time code was refused.", compareSecret}
	case wantsCode && e.Page.Status < http.StatusBadRequest:
		return Finding{reports.SecondFactor, "The account has a second factor: the page asks for a one-time code.", advice.Code}
	case e.Page.AsksForPassword():
	case wantsKey.MatchString(e.Page.Text()):
		return Finding{reports.SecondFactor, "The page asks for a passkey or a security key.", advice.Passkey}
	case wantsPush.MatchString(e.Page.Text()):
		return Finding{reports.SecondFactor, "The account has a second factor that waits for a person.", "Give the test account an authenticator app in its place. " + advice.Code}
	}
	return Finding{}
}

// How package login words its errors, which reach this one as text.
const passwordRefused, passwordMissing = "the username and password were refused", "asks for a password, and none was given"

func refusedPassword(e Evidence, _ Advice) Finding {
	switch text := e.Err.Error(); {
	case strings.Contains(text, passwordRefused):
		return Finding{reports.WrongPassword, "The target asked for the password again.", "Try the username and password in a browser, and see that the account is not locked."}
	case strings.Contains(text, passwordMissing):
		return Finding{reports.WrongPassword, "The page asks for a password, and none was given.", "Give a test account with --user and --password-file."}
	}
	return Finding{}
}

func clockSkew(e Evidence, _ Advice) Finding {
	if blamesTime.MatchString(e.text()) {
		return clockSkewOver(e, 10*time.Second)
	}
	return clockSkewOver(e, 3*time.Minute)
}

// slightClockSkew is one that only a strict target minds.
func slightClockSkew(e Evidence, _ Advice) Finding { return clockSkewOver(e, time.Minute) }

const syncClocks = "Set both clocks by NTP. That of a container or a virtual machine often stands still while its host sleeps."

func clockSkewOver(e Evidence, limit time.Duration) Finding {
	for _, hop := range slices.Backward(e.Hops) {
		if hop.Skew.Abs() > limit {
			direction := "ahead of"
			if hop.Skew < 0 {
				direction = "behind"
			}
			return Finding{reports.ClockSkew, fmt.Sprintf("The clock of %s is %s %s this machine's, by its Date header.", hop.URL.Host, hop.Skew.Abs(), direction), syncClocks}
		}
	}
	return Finding{}
}

// What products say of each trouble. The address comes first, since such a message often names the SP too.
var (
	blamesAddress = regexp.MustCompile(`(?i)assertion.?consumer|\bACS\b|reply (url|address)|redirect.?ur[il]|AADSTS50011|MSIS3200|(wrong|invalid|incorrect|mismatch\w*) (destination|recipient)|(destination|recipient)\W.{0,120}(not match|mismatch|expected)`)
	blamesTrust   = regexp.MustCompile(`(?i)(unknown|unregistered|untrusted|unsupported|invalid|no such) (sp\b|service|request(er|or)|client|application|issuer|entity|idp|identity provider|relying party|signature)|not (registered|trusted)|no trusted|metadata (was )?not found|(no|unable to (locate|find)) metadata|client not found|invalid_client|AADSTS700016|MSIS7007|signature ((validation|verification) failed|(does|did) not verify|is invalid|could not be verified)`)
	blamesTime    = regexp.MustCompile(`(?i)clock|skew|not.?yet.?valid|NotBefore|NotOnOrAfter|IssueInstant|in the future|(assertion|message|response|token) (has |is )?expired`)
)

func targetsWords(e Evidence, advice Advice) Finding {
	// fedrig's own advice follows the target's words in an error, and must not be taken for them.
	said := e.Page.Text()
	if _, status, found := strings.Cut(e.Err.Error(), " answered with "); found {
		status, _, _ = strings.Cut(status, ". Does the")
		said += " " + status
	}
	switch {
	case e.Page.AsksForPassword():
	case blamesAddress.MatchString(said):
		return Finding{reports.WrongReturnAddress, fmt.Sprintf("The target objects to the address that the login returns to: its answer has %q.", blamesAddress.FindString(said)), advice.ReturnAddress}
	case blamesTrust.MatchString(said):
		return Finding{reports.NotTrusted, fmt.Sprintf("The target does not know or trust fedrig's test party: its answer has %q.", blamesTrust.FindString(said)), advice.Trust}
	case blamesTime.MatchString(said):
		return Finding{reports.ClockSkew, fmt.Sprintf("The target objects to the times in the message: its answer has %q.", blamesTime.FindString(said)), syncClocks}
	}
	return Finding{}
}

var encryptedToOtherKey = regexp.MustCompile(`encrypted (for another key|to a key that is not)`)

func undecryptable(e Evidence, advice Advice) Finding {
	if !encryptedToOtherKey.MatchString(e.Err.Error()) {
		return Finding{}
	}
	return Finding{reports.NotTrusted, "The target encrypts to another key than the test SP's, so it trusts the metadata of another state folder.", advice.Trust}
}

func otherProvider(e Evidence, advice Advice) Finding {
	if !advice.TestPartyLogsIn || !strings.Contains(e.Err.Error(), passwordMissing) || e.Page.URL == nil {
		return Finding{}
	}
	return Finding{reports.NotTrusted, fmt.Sprintf("The browser was sent to a login page at %s, and not to fedrig's test party.", e.Page.URL.Host),
		advice.Trust + " If that page has a way on to single sign-on, `fedrig record` writes the steps for --login."}
}

// noLogin finds a site that showed its page, and sent the browser nowhere.
func noLogin(e Evidence, advice Advice) Finding {
	if !advice.TestPartyLogsIn || len(e.Hops) != 1 || e.Hops[0].Status != http.StatusOK || isAtTestParty(e.Hops[0]) {
		return Finding{}
	}
	return Finding{reports.NoLogin, fmt.Sprintf("%s is served without a login.", agent.WithoutQuery(e.Hops[0].URL)),
		"If it should need one, it is unprotected. If a login begins on that page, `fedrig record` writes the steps for --login."}
}

func script(e Evidence, advice Advice) Finding {
	stopped := strings.Contains(e.Err.Error(), agent.ErrNeedsScript.Error()) || e.Page.HasScript() && e.Page.Status < http.StatusBadRequest
	if e.InBrowser || !stopped {
		return Finding{}
	}
	return Finding{reports.NeedsScript, "The page has JavaScript, which the HTTP agent does not run.", advice.Script}
}
