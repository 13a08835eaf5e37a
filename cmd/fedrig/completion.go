package main

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fedrig/fedrig/federation/scenarios"
	"github.com/fedrig/fedrig/internal/fault/catalogue"
	"github.com/fedrig/fedrig/internal/scenario"
	"github.com/fedrig/fedrig/suites"
)

// addCompletion goes last, since it completes the commands that root has by then.
func addCompletion(root *cobra.Command) {
	root.Example = cmp.Or(root.Example, "  fedrig run\n  fedrig up idp --trust my-sp.xml\n  fedrig check metadata my-sp.xml\n  fedrig init my-federation")
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for name, example := range map[string]string{
		"help":                  "fedrig help check",
		"completion":            "fedrig completion bash > ~/.local/share/bash-completion/completions/fedrig",
		"completion bash":       "fedrig completion bash > ~/.local/share/bash-completion/completions/fedrig",
		"completion zsh":        `fedrig completion zsh > "${fpath[1]}/_fedrig"`,
		"completion fish":       "fedrig completion fish > ~/.config/fish/completions/fedrig.fish",
		"completion powershell": "fedrig completion powershell | Out-String | Invoke-Expression",
	} {
		if command, _, err := root.Find(strings.Fields(name)); err == nil {
			command.Example = "  " + example
		}
	}
	completeNames(root)
}

// completeNames goes by the names of arguments and flags, so a new command that uses them is completed too.
func completeNames(command *cobra.Command) {
	flags := map[string]cobra.CompletionFunc{
		"fault": inList(faultNames), "scenario": orFiles(scenarioNames),
		"driver": cobra.FixedCompletions([]string{"browser", "http"}, cobra.ShellCompDirectiveNoFileComp),
	}
	_, takes, _ := strings.Cut(strings.ReplaceAll(command.Use, "[", ""), " ")
	switch {
	case command.ValidArgsFunction != nil || command.ValidArgs != nil:
	case strings.HasPrefix(takes, "SCENARIO"):
		command.ValidArgsFunction = firstArgument(orFiles(scenarioNames))
	case strings.HasPrefix(takes, "PLAN"):
		command.ValidArgsFunction = firstArgument(orFiles(planNames))
	case command.Flags().Lookup("known") != nil:
		flags["only"], flags["skip"], flags["profile"] = inList(checkNames), inList(checkNames), inList(profileNames)
	}
	for name, complete := range flags {
		_ = command.RegisterFlagCompletionFunc(name, complete) // fails if there is no such flag, or it has its own
	}
	for _, below := range command.Commands() {
		completeNames(below)
	}
}

func firstArgument(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(command *cobra.Command, arguments []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(arguments) > 0 {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return complete(command, arguments, typed)
	}
}

// orFiles leaves it to the shell to offer files once no built-in name fits.
func orFiles(names func() []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return beginningWith(typed, names()), cobra.ShellCompDirectiveDefault
	}
}

// inList completes the last of several names with commas between them.
func inList(names func(*cobra.Command) []string) cobra.CompletionFunc {
	return func(command *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		last := strings.LastIndex(typed, ",") + 1
		found := beginningWith(typed[last:], names(command))
		for i := range found {
			found[i] = typed[:last] + found[i]
		}
		return found, cobra.ShellCompDirectiveNoFileComp
	}
}

func beginningWith(typed string, names []string) []string {
	return slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, typed) })
}

func scenarioNames() []string { return scenario.Builtins(scenarios.Files()).Names() }

func planNames() []string {
	names, _ := fs.Glob(scenarios.Files(), "plans/*.yaml") // fails only on a bad pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".yaml")
	}
	return names
}

func faultNames(*cobra.Command) (names []string) {
	for _, f := range catalogue.All() {
		names = append(names, cobra.CompletionWithDesc(f.Name, f.Effect))
	}
	return names
}

// checksOfSuite returns every suite's checks for the command check itself.
func checksOfSuite(command *cobra.Command) []suites.Check {
	options := suites.Options{Profile: suites.EveryProfile}
	if !command.HasSubCommands() {
		options.Suites = []string{command.Name()}
	}
	checks, _ := suites.List(options) // each such command is a suite
	return checks
}

func checkNames(command *cobra.Command) (names []string) {
	for _, check := range checksOfSuite(command) {
		names = append(names, cobra.CompletionWithDesc(check.ID, check.Requirement))
	}
	return names
}

func profileNames(command *cobra.Command) []string {
	names := []string{suites.EveryProfile}
	for _, check := range checksOfSuite(command) {
		names = append(names, check.Profiles...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
