package main

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/loadtest"
	"github.com/fedrig/fedrig/suites"
)

// planFlags adds the flags that say what is loaded, and returns what reads the plan.
func planFlags(flags *pflag.FlagSet) func(arguments []string) (*loadtest.Plan, error) {
	journeys := flags.StringSlice("journey", nil, "measure only the journey or mix of this `name`. Outside software has login (the default); an IdP also single-sign-on;\n"+
		"and a provider also single-sign-on, refresh, userinfo, logout and client-credentials")
	mix := flags.StringSlice("mix", nil, "measure a mix of journeys, as `JOURNEY=WEIGHT,...`")
	readTarget := loadTargetFlags(flags)
	var t suites.Target
	readAccount := accountFlags(flags, &t)
	credentials := flags.String("credentials", "", "a CSV `file` with the columns username and password, and totp-secret if need be")
	running := flags.String("federation", "", "load the `URL` of a running \"fedrig up\", and start none")
	remote := flags.Bool("allow-remote", false, "let load go to addresses other than loopback; only for servers that you may load")
	readHeaders := networkFlags(flags, &t)
	return func(arguments []string) (plan *loadtest.Plan, err error) {
		target, targetErr := readTarget()
		if err := errors.Join(refuseEmpty(flags), targetErr, readAccount(), readHeaders()); err != nil {
			return nil, err
		}
		switch named := target.Metadata+target.Issuer+target.URL != ""; {
		case named && len(arguments) > 0:
			err = errors.New("give a plan or --metadata, --issuer or --url, not both: a plan names outside software under its key target")
		case named:
			plan, err = loadtest.OfTarget(target)
		case !reflect.ValueOf(target).IsZero() || (len(arguments) == 0 && t.User+*credentials != ""):
			err = errors.New("no target is named: a target's flags go with --metadata, --issuer or --url, and accounts with those or a plan")
		default:
			plan, err = loadtest.Load(argument(arguments, "paper"))
		}
		if err == nil && (flags.Changed("journey") || flags.Changed("mix")) {
			err = chooseJourneys(plan, *journeys, *mix)
		}
		if err != nil {
			return nil, err
		}
		plan.AllowRemote, plan.Federation = *remote, *running
		return plan, errors.Join(setAccounts(plan, t, *credentials), setNetwork(plan, t))
	}
}

func loadTargetFlags(flags *pflag.FlagSet) func() (loadtest.Target, error) {
	var t loadtest.Target
	var common suites.Target
	flags.StringVar(&t.Metadata, "metadata", "", "load the outside IdP or, with --url, the SP with this metadata, a `file or URL`")
	readClient := clientFlags(flags, &common)
	flags.StringVar(&t.Scope, "scope", "", "the `scopes` to ask of a provider (default: openid)")
	flags.StringVar(&t.URL, "url", "", "load the outside SP or client with this protected page, a `URL`")
	commonTargetFlags(flags, &common)
	flags.StringVar(&t.NameID, "name-id", "", "the test users' `identifier` at the site, with {n} for a user's number")
	flags.StringVar(&t.Sign, "sign", "", "`what` the test IdP signs: both (the default), response or assertion")
	flags.StringVar(&t.Encrypt, "encrypt", "", "the test IdP's `cipher`, or none (default: one that the SP lists, if it has a key)")
	flags.StringVar(&t.Listen, "listen", "", "`address` at which a client calls the test provider")
	return func() (loadtest.Target, error) {
		err := readClient()
		t.Issuer, t.ClientID, t.ClientSecret, t.RedirectURI = common.Issuer, common.ClientID, common.ClientSecret, common.RedirectURI
		t.EntityID, t.ACS, t.Login = common.EntityID, common.ACS, common.Login
		t.Expect, t.Attributes, t.BaseURL = common.Expect, common.Attributes, common.BaseURL
		return t, err
	}
}

func chooseJourneys(plan *loadtest.Plan, names, mix []string) error {
	var weights []loadtest.Weight
	for _, part := range mix {
		name, number, _ := strings.Cut(part, "=")
		weight, err := strconv.Atoi(number)
		if err != nil {
			return fmt.Errorf("--mix has %q: expected JOURNEY=WEIGHT, such as login=9", part)
		}
		weights = append(weights, loadtest.Weight{Journey: strings.TrimSpace(name), Weight: weight})
	}
	if len(mix) > 0 {
		if err := plan.AddMix("mix", weights...); err != nil {
			return fmt.Errorf("--mix: %w", err)
		}
		names = append(names, "mix")
	}
	return plan.Keep(names...)
}

func setAccounts(plan *loadtest.Plan, t suites.Target, file string) (err error) {
	switch one := t.User+t.Password+t.TOTPSecret != ""; {
	case one && file != "":
		err = errors.New("give --user and --password, or --credentials, not both")
	case one:
		plan.Accounts = []loadtest.Account{{Username: t.User, Password: t.Password, TOTPSecret: t.TOTPSecret}}
	case file != "":
		plan.Accounts, err = loadtest.ReadAccounts(file)
	}
	return err
}

func setNetwork(plan *loadtest.Plan, t suites.Target) error {
	plan.Resolve, plan.Headers = t.Resolve, t.Headers
	configured, err := network.New(network.Settings{CACert: t.CACert, Insecure: t.Insecure, ClientCert: t.ClientCert, ClientKey: t.ClientKey})
	if err == nil {
		plan.TLS = configured.TLS
	}
	return err
}
