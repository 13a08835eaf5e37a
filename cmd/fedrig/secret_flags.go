package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/fedrig/fedrig/internal/files/userfile"
)

// secretFlags are those whose values no output may show. Each has a twin that names a file, and a variable in the environment.
var secretFlags = []string{"password", "totp-secret", "client-secret", "second-client-secret"}

func variableOf(flag string) string {
	return "FEDRIG_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// secretFlag adds a flag and its twin. What it returns reads the file or, if the secret is of use, the environment.
func secretFlag(flags *pflag.FlagSet, secret *string, name, what, usage string) func(ofUse bool) error {
	flags.StringVar(secret, name, "", usage+", which can also come from "+variableOf(name))
	path := flags.String(name+"-file", "", "a `file` that holds "+what)
	return func(ofUse bool) (err error) {
		switch {
		case *path == "" && *secret == "" && ofUse:
			*secret = os.Getenv(variableOf(name))
			return nil
		case *path == "":
			return nil
		case *secret != "":
			return fmt.Errorf("give --%s or --%[1]s-file, not both", name)
		}
		*secret, err = userfile.ReadSecret(*path, what)
		return err
	}
}
