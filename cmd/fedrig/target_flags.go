package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/suites"
)

// readTextFile returns "" for a file that is no text.
func readTextFile(path string) (string, error) {
	file, err := userfile.Read(path)
	text, _ := textfile.Decode(file.Data)
	return string(text), err
}

// refuseEmpty keeps an unset shell variable from turning a test of the user's software into one of ours, which passes.
func refuseEmpty(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && flag.Value.Type() == "string" && flag.Value.String() == "" && flag.Name != "state" && flag.Name != "out" {
			err = fmt.Errorf("--%s is empty", flag.Name)
		}
	})
	return err
}

// commonTargetFlags adds those that mean the same to check and to load.
func commonTargetFlags(flags *pflag.FlagSet, t *suites.Target) {
	flags.StringVar(&t.EntityID, "entity-id", "", "the target's entity `ID`, if its metadata holds several or it has none")
	flags.StringVar(&t.ACS, "acs", "", "the `URL` to which an IdP posts its Response, with --entity-id in place of --metadata")
	flags.StringVar(&t.Login, "login", "", "a YAML `file` of steps through the target's pages")
	flags.StringVar(&t.Expect, "expect", "", "`text` that only a logged-in user sees")
	flags.StringArrayVar(&t.Attributes, "attribute", nil, "an attribute or a claim that the site needs, as `NAME=VALUE`")
	flags.StringVar(&t.BaseURL, "base-url", "", "the test provider's issuer `URL`, if the target reaches --listen under another name")
}

// accountFlags adds those of a test account, and returns what reads its secrets.
func accountFlags(flags *pflag.FlagSet, t *suites.Target) func() error {
	flags.StringVar(&t.User, "user", "", "the `username` of a test account")
	readPassword := secretFlag(flags, &t.Password, "password", "the password", "the `password` of that account")
	readTOTP := secretFlag(flags, &t.TOTPSecret, "totp-secret", "the TOTP secret", "the `secret` behind its one-time codes, in base32 or as an otpauth:// URI")
	return func() error { return errors.Join(readPassword(t.User != ""), readTOTP(t.User != "")) }
}

// clientFlags adds those of an OpenID provider and a client, and returns what reads the secret.
func clientFlags(flags *pflag.FlagSet, t *suites.Target) func() error {
	flags.StringVar(&t.Issuer, "issuer", "", "the OpenID provider's issuer `URL`")
	flags.StringVar(&t.ClientID, "client-id", "", "the client's `ID`")
	flags.StringVar(&t.RedirectURI, "redirect-uri", "", "a redirect `URI` of that client, to which nothing is sent (default: https://test-rp.fedrig.invalid/callback)")
	read := secretFlag(flags, &t.ClientSecret, "client-secret", "the client's secret", "the client's `secret`, unless it is public")
	return func() error { return read(t.ClientID != "") }
}

// networkFlags adds those of the way to a target, and returns what reads the headers that are in files.
func networkFlags(flags *pflag.FlagSet, t *suites.Target) func() error {
	flags.StringVar(&t.CACert, "ca-cert", "", "trust the TLS certificates in this `file` too")
	flags.BoolVar(&t.Insecure, "insecure", false, "do not verify the target's TLS certificate")
	flags.StringVar(&t.ClientCert, "client-cert", "", "a `file` with a TLS client certificate, and maybe its key")
	flags.StringVar(&t.ClientKey, "client-key", "", "a `file` with the key of --client-cert")
	flags.StringArrayVar(&t.Resolve, "resolve", nil, "connect to an address in place of a name, as `HOST:PORT:ADDRESS`")
	headers := flags.StringArray("header", nil, "send this `header` to the target, as \"Name: value\", or those in @FILE")
	return func() error {
		t.Headers = nil
		for _, header := range *headers {
			path, inFile := strings.CutPrefix(header, "@")
			if !inFile {
				t.Headers = append(t.Headers, header)
				continue
			}
			text, err := readTextFile(path)
			if err == nil && strings.TrimSpace(text) == "" {
				err = fmt.Errorf("%s: expected lines of UTF-8 text, each a name, a colon and a value", path)
			}
			if err != nil {
				return fmt.Errorf("--header: %w", err)
			}
			for line := range strings.Lines(text) {
				if line := strings.TrimSpace(line); line != "" {
					t.Headers = append(t.Headers, line)
				}
			}
		}
		return nil
	}
}
