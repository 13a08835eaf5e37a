package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/fedrig/fedrig/federation"
	"github.com/fedrig/fedrig/federation/scenarios"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/internal/vendors"
	"github.com/fedrig/fedrig/suites"
)

const conditionsUsage = "make a party slow or unreliable, as `PARTY:KEY=VALUE,...` with latency, jitter, error-rate and concurrency"

func newUp(g *globals) *cobra.Command {
	var options federation.Options
	var throwaway, attached, noConsole bool
	var clientFlags, settings []string
	command := &cobra.Command{
		Use: "up [SCENARIO]", Short: "Serve a scenario until interrupted", Args: cobra.MaximumNArgs(1),
		Long:    "Serve a scenario until interrupted. SCENARIO is a YAML file, or one of " + strings.Join(scenario.Builtins(scenarios.Files()).Names(), ", ") + ".\nThe default is " + federation.DefaultScenario + ".",
		Example: "  fedrig up\n  fedrig up idp --trust my-sp.xml\n  fedrig up idp --like entra --trait sign=both --trust my-sp.xml\n  fedrig up op --client test-app:test-secret:http://localhost:3000/callback\n  fedrig up proxy --trust my-sp.xml --trust https://idp.example/metadata",
		RunE: func(command *cobra.Command, arguments []string) error {
			s, err := federation.Load(argument(arguments, federation.DefaultScenario))
			if err != nil {
				return err
			}
			if s, err = s.With(settings...); err != nil {
				return err
			}
			if command.Flags().Changed("like") && options.Like.Profile == "" {
				return errors.New("--like is empty")
			}
			if options.Clients, err = parseClients(clientFlags); err != nil {
				return err
			}
			options.State, options.KeepAccounts, options.AwaitTrust = g.state, !throwaway, !attached
			options.Database = cmp.Or(options.Database, os.Getenv("FEDRIG_DATABASE"))
			options.Console, options.Validate = !attached && !noConsole, suites.Validate
			options.Token = cmp.Or(options.Token, os.Getenv("FEDRIG_TOKEN"))
			options.Log = g.log(slog.LevelInfo)
			ctx, stop := context.WithCancel(command.Context())
			defer stop()
			if attached {
				options.Log = g.log(slog.LevelError)
				signal.Ignore(syscall.SIGPIPE) // a last line for a parent that has gone must not cut the clearing up short
				go func() {
					_, _ = io.Copy(io.Discard, os.Stdin)
					stop()
				}()
			}
			running, err := federation.Start(ctx, s, options)
			if err != nil {
				return err
			}
			table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			for _, party := range running.Parties() {
				fmt.Fprintf(table, "%s\t%s\t%s\n", party.Name, party.Role, party.URL)
			}
			_ = table.Flush()
			if options.TLS {
				fmt.Printf("\nHave clients trust the certificate authority in %s\n", running.CAFile())
			}
			announceConsole(running, options)
			fmt.Printf("\nScenario %s is up. Start at %s/ and stop with Ctrl-C.\n", s.Name(), running.URL())
			<-ctx.Done()
			return running.Close()
		},
	}
	flags := command.Flags()
	flags.StringVar(&options.Listen, "listen", "127.0.0.1:8700", "`address` to listen on")
	flags.StringVar(&options.BaseURL, "base-url", "", "`URL` at which browsers reach the federation, if not the listen address")
	flags.StringSliceVar(&options.Hosts, "host", nil, "another `name` under which servers reach the federation, such as its container's")
	flags.StringVar(&options.Token, "token", "", "`secret` for the console and the control API (default: $FEDRIG_TOKEN; off loopback, a new one)")
	flags.BoolVar(&noConsole, "no-console", false, "serve no console, control API or tracer")
	flags.BoolVar(&options.Sites, "sites", false, "put each party on NAME.localhost, as a separate site")
	flags.BoolVar(&options.TLS, "tls", false, "serve HTTPS, under a certificate authority in the state folder")
	flags.StringVar(&options.Database, "database", "", "keep accounts and logins in PostgreSQL at this `URL`, for replicas (default: $FEDRIG_DATABASE)")
	flags.DurationVar(&options.Grace, "grace", 10*time.Second, "`time` that requests under way get to finish at shutdown")
	flags.BoolVar(&g.logJSON, "log-json", false, "log one JSON object a line")
	flags.StringArrayVar(&options.Trust, "trust", nil, "trust the SPs and IdPs in this `metadata` file or URL; a URL is tried until it answers")
	flags.StringArrayVar(&clientFlags, "client", nil, "register an OpenID Connect client, as `ID:SECRET:REDIRECT_URI`; with no secret it is public, and $NAME takes one from the environment")
	flags.StringVar(&options.Like.Profile, "like", "", "have the mock IdP or OpenID provider behave as a `vendor`'s does: a YAML file, or one of "+strings.Join(vendors.Names(), ", "))
	flags.StringArrayVar(&options.Like.Traits, "trait", nil, "set one trait of that mock, as `KEY=VALUE`; KEY alone is KEY=true")
	flags.StringVar(&options.LikeParty, "like-party", "", "the `party` for --like and --trait, if the scenario has several such mocks")
	flags.StringSliceVar(&options.Faults, "fault", nil, "break a party on purpose, by `name`; \"fedrig faults\" lists them")
	flags.StringSliceVar(&options.Only, "only", nil, "serve only these `parties`")
	flags.StringVar(&options.Others, "others", "", "with --only: the `URL` of the fedrig that serves the rest")
	flags.StringArrayVar(&options.Conditions, "conditions", nil, conditionsUsage)
	flags.StringArrayVar(&settings, "set", nil, "change a setting of the scenario, as `PARTY.KEY=VALUE`")
	flags.Uint64Var(&options.Seed, "seed", 1, "`number` that fixes the jitter and errors of --conditions")
	flags.BoolVar(&throwaway, "throwaway", false, "start from an empty database, and do not keep it")
	flags.BoolVar(&attached, "attached", false, "for a parent process: serve no console, log only errors, and stop when standard input closes")
	return command
}

// announceConsole prints a token only if it was made here, since the output may go to a log.
func announceConsole(running *federation.Federation, options federation.Options) {
	if !options.Console {
		return
	}
	address, query := running.ConsoleURL(), ""
	if options.Token == "" && running.Token() != "" {
		query = "?token=" + running.Token()
	}
	fmt.Printf("\nConsole      %s/%s\nTracer       %[1]s/trace/\nControl API  %[1]s/api\n", address, query)
	if query != "" {
		fmt.Printf("Token        %s\n", running.Token())
	}
}
