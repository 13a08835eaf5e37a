package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fedrig/fedrig/suites"
)

// targetFlags adds the flags that name outside software, and returns what reads them with the arguments.
func targetFlags(command *cobra.Command) func(arguments []string) (suites.Target, error) {
	var t suites.Target
	flags := pflag.NewFlagSet("target", pflag.ContinueOnError)
	flags.StringVar(&t.Metadata, "metadata", "", "the target's metadata, a `file or URL`")
	flags.StringVar(&t.SPMetadata, "sp-metadata", "", "the metadata of the proxy's SP role, a `file or URL`")
	commonTargetFlags(flags, &t)
	flags.BoolVar(&t.IdPInitiated, "idp-initiated", false, "send only unsolicited Responses, for an SP that starts no login")
	flags.BoolVar(&t.IdPValues, "idp-values", false, "the SP was given \"fedrig metadata idp --values\" and no metadata; --acs implies it")
	flags.StringVar(&t.StartURL, "start-url", "", "the `URL` that begins an IdP-initiated login to the first test SP")
	readAccount := accountFlags(flags, &t)
	flags.BoolVar(&t.Passkey, "passkey", false, "log in by the account's passkey in the state folder, and enrol one if there is none")
	flags.StringVar(&t.URL, "url", "", "the `URL` of a protected page, or of a PDP's endpoint")
	flags.StringVar(&t.NameID, "name-id", "", "the `identifier` of a user that the SP knows")
	flags.StringVar(&t.Logout, "logout", "", "what starts a logout, a `URL or label` of a link or button (default: one such as Log out)")
	flags.StringVar(&t.Audience, "audience", "", "the entity `ID` of the SP that the Response is for")
	flags.StringVar(&t.Cert, "cert", "", "the signer's certificate `file`")
	flags.StringVar(&t.Key, "key", "", "the SP's private key `file`, to decrypt with")
	flags.Var(timeFlag{&t.At}, "at", "validate as at this `time`, such as 2030-01-31T12:00:00Z (default: now)")
	readClient := clientFlags(flags, &t)
	flags.StringVar(&t.SecondClientID, "second-client-id", "", "the `ID` of another client with the same redirect URI")
	readSecond := secretFlag(flags, &t.SecondClientSecret, "second-client-secret", "the second client's secret", "the second client's `secret`")
	flags.BoolVar(&t.Register, "register", false, "let the checks register clients of their own at the provider")
	flags.DurationVar(&t.CodeLifetime, "code-lifetime", 0, "the `time` for which the provider's codes last, which one check then waits")
	flags.DurationVar(&t.Wait, "wait", 0, "`time` to wait for a client that starts after the test provider")
	flags.StringVar(&t.BackChannelLogoutURI, "backchannel-logout-uri", "", "the `URI` at which the client takes logout tokens")
	flags.StringVar(&t.FrontChannelLogoutURI, "frontchannel-logout-uri", "", "the `URI` that logs the client out in a frame")
	readHeaders := networkFlags(flags, &t)
	flags.StringVar(&t.Listen, "listen", "", "`address` at which the target can call fedrig; for SAML, as given to \"fedrig metadata\"")
	flags.StringVar(&t.Driver, "driver", "", "`http` or browser (default: http, and browser once a page needs JavaScript)")
	flags.StringVar(&t.Chromium, "chromium", "", "`path` of Chromium or Chrome (default: found on PATH)")
	command.Flags().AddFlagSet(flags)
	return func(arguments []string) (suites.Target, error) {
		err := errors.Join(refuseEmpty(flags), checkDriver(t, argument(arguments, "")), placeFile(&t, arguments),
			readAccount(), readClient(), readSecond(t.SecondClientID != ""), readHeaders())
		return t, err
	}
}

// checkDriver refuses flags that would do nothing.
func checkDriver(t suites.Target, suite string) error {
	switch {
	case t.Chromium != "" && (t.Driver == "http" || !slices.Contains(suites.TargetFlags(suite), "chromium")):
		return errors.New("--chromium goes with --driver browser")
	case t.Driver == "browser" && !slices.Contains(suites.TargetFlags(suite), "driver"):
		return errors.New("--driver browser goes with the idp, sp and proxy suites, and the others that log in to your software")
	}
	return nil
}

func placeFile(t *suites.Target, arguments []string) error {
	switch {
	case len(arguments) < 2:
	case arguments[1] == "":
		return errors.New("the file name is empty")
	case arguments[0] == "response":
		t.Response = arguments[1]
	case arguments[0] == "metadata" && t.Metadata == "":
		t.Metadata = arguments[1]
	default:
		return fmt.Errorf("the argument %q is not expected: see `fedrig check --help`", arguments[1])
	}
	return nil
}

func parseTime(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, time.DateOnly} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("expected a time such as 2030-01-31T12:00:00Z")
}

type timeFlag struct{ time *time.Time }

// Type is as released.
func (f timeFlag) Type() string { return "func" }

func (f timeFlag) Set(text string) (err error) {
	*f.time, err = parseTime(text)
	return err
}

func (f timeFlag) String() string {
	if f.time.IsZero() {
		return ""
	}
	return f.time.Format(time.RFC3339)
}
