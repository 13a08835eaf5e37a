package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fedrig/fedrig/internal/agent"
	"github.com/fedrig/fedrig/internal/agent/network"
	"github.com/fedrig/fedrig/suites"
)

// rerunFlags returns the arguments that name the target and its faults. They hold no secret.
func rerunFlags(command *cobra.Command, arguments []string) (words []string) {
	if len(arguments) > 1 {
		words = append(words, agent.WithoutSecrets(arguments[1]))
	}
	names := []string{"scenario", "fault", "state", "timeout", "max-rate", "audience", "cert", "like"}
	for _, secret := range secretFlags {
		names = append(names, secret+"-file")
	}
	for _, suite := range suites.Names() {
		names = append(names, suites.TargetFlags(suite)...)
	}
	return append(words, givenFlags(command, names...)...)
}

// fromEnvironment matches what stands for a secret in a command that is shown.
var fromEnvironment = regexp.MustCompile(`^"\$FEDRIG_[A-Z_]+"$`)

// givenFlags returns those of some flags that were given, with their values.
func givenFlags(command *cobra.Command, names ...string) (words []string) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Changed || !slices.Contains(names, flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		if list, isList := flag.Value.(pflag.SliceValue); isList {
			values = list.GetSlice()
		}
		for _, value := range values {
			switch {
			case slices.Contains(secretFlags, flag.Name):
				words = append(words, "--"+flag.Name, `"$`+variableOf(flag.Name)+`"`)
			case flag.Name == "header":
				words = append(words, "--header", network.HeaderSecrets([]string{value}).Hide(value))
			case flag.Value.Type() == "bool":
				words = append(words, "--"+flag.Name+"="+value)
			default:
				words = append(words, "--"+flag.Name, agent.WithoutSecrets(value))
			}
		}
	})
	return words
}

var needsNoQuotes = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// rerunCommand is the line for a POSIX shell that runs one check alone.
func (r *runner) rerunCommand(id string) string {
	suite, _, _ := strings.Cut(id, ".")
	words := slices.Concat([]string{"fedrig", "check", suite}, r.rerunFlags, []string{"--only", id})
	for i, word := range words {
		if !fromEnvironment.MatchString(word) && !needsNoQuotes.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
