package suites

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/fedrig/fedrig/internal/agent/browser"
	"github.com/fedrig/fedrig/internal/agent/diagnosis"
	"github.com/fedrig/fedrig/reports"
	"github.com/fedrig/fedrig/suites/internal/target"
	"github.com/fedrig/fedrig/suites/internal/testrp"
)

// LoginFailures returns why the ordinary login did not work, if that is what an error of Open or Run is about.
func LoginFailures(err error) []reports.LoginFailure { return diagnosis.Of(err) }

// withEitherDriver opens a suite again in Chromium if the HTTP agent stopped at a page with script, and no driver was asked for.
func withEitherDriver(ctx context.Context, settings target.Settings, open func(context.Context, target.Settings) (openSuite, error)) (openSuite, error) {
	opened, err := open(ctx, settings)
	if failed, explained := errors.AsType[*diagnosis.Error](err); !explained || !failed.NeedsScript || settings.Driver != "" {
		return opened, err
	}
	if _, missing := browser.Find(settings.Chromium); missing != nil {
		return opened, err
	}
	settings.Driver = target.BrowserDriver
	opened, err = open(ctx, settings)
	if err != nil {
		return opened, fmt.Errorf("%w (in Chromium, which took over at a page with JavaScript)", err)
	}
	opened.notes = append(opened.notes, "A page needs JavaScript, so the checks run in Chromium. --driver http keeps to the HTTP agent.")
	return opened, nil
}

// adviceOf returns the next steps that work for a suite. It reports false for one that logs nobody in.
func adviceOf(suite string, flags target.Flags) (diagnosis.Advice, bool) {
	const noAccount = "This suite has no account of its own: have the target send the user to fedrig without asking for one."
	advice := diagnosis.Advice{
		Code: noAccount, Passkey: noAccount,
		Otherwise: "Look at the last page. If a user has to act there, `fedrig record` writes the steps for --login.",
	}
	advice.TestPartyLogsIn = suite != "idp" && suite != "op"
	if !advice.TestPartyLogsIn {
		advice.Code = "Give the secret of the account's authenticator app with --totp-secret."
		advice.Passkey = "Give --passkey. If the site does not offer to create one during the login, enrol it once with `fedrig record --passkey`."
	}
	registerRedirect := "Register " + cmp.Or(flags.RedirectURI, testrp.RedirectURI) + " as the client's redirect URI, or give one that it has with --redirect-uri."
	switch suite {
	case "op":
		advice.Trust = "Compare --client-id and --client-secret with the client at the provider, which must be allowed the authorization code flow."
		advice.ReturnAddress = registerRedirect
	case "rp":
		advice.Trust = "Give the client the test provider's issuer, which is http:// and --listen unless --base-url is set, and the same --client-id and --client-secret."
		advice.ReturnAddress = "The client's redirect URI must be on the origin of --url: give --url under the name that the client knows itself by."
		advice.Otherwise = "Look at the last page. If the login worked, give --expect with text from it. If a user has to act first, `fedrig record` writes the steps for --login."
	case "bridge":
		advice.Trust = "On its SAML side the bridge must trust what `fedrig metadata` prints, with the same --state. On the other, compare --client-id and --client-secret."
		advice.ReturnAddress = registerRedirect + " For a SAML front, import the output of `fedrig metadata sp` again."
	case "idp":
		advice.Trust = "Have the IdP trust what `fedrig metadata sp` prints, with the same --state."
		advice.ReturnAddress = "Import the output of `fedrig metadata sp` again, or register https://test-sp-1.fedrig.invalid/login as its ACS, for HTTP-POST."
	case "sp":
		advice.Trust = "Have the SP trust what `fedrig metadata idp` prints, with the same --state. For a form that takes no metadata, add --values."
		advice.ReturnAddress = "Compare the ACS in the SP's metadata with the address at which the SP believes that it is, behind any reverse proxy."
		if flags.ACS != "" {
			advice.ReturnAddress = "Give --acs exactly as the SP's settings show it."
		}
		advice.Otherwise = "Look at the last page. If the login worked, give --expect with text from it. If a user has to act first, `fedrig record` writes the steps for --login. " +
			"If the SP never starts a login, give --idp-initiated."
	case "proxy":
		advice.Trust = "Have the proxy trust both `fedrig metadata sp` and `fedrig metadata idp`, with the same --state."
		advice.ReturnAddress = "Import the output of `fedrig metadata sp` again, and compare the ACS in --sp-metadata with the proxy's public address."
	default:
		return advice, false
	}
	return advice, true
}
