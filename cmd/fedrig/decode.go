package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/trace/inspect"
)

type decodeOptions struct {
	*globals
	keys, certificates, keySets, metadata []string
	at                                    string
	pick                                  int
	raw, asJSON                           bool
}

func newDecode(g *globals) *cobra.Command {
	o := &decodeOptions{globals: g}
	command := &cobra.Command{
		Use: "decode [FILE|URL|-]", Short: "Print a captured SAML, OAuth or OpenID message, however it was encoded", Args: cobra.MaximumNArgs(1),
		Long: `Print a captured message: a URL, a form body, base64, XML, a JWT, a page with a form, or a HAR file.
A URL is read as text, and never fetched. With no argument, standard input is read.

A single message goes to standard output, indented and decrypted, and what the checks make of it to standard error.
The keys in the state folder are tried too. The exit code is 0 whatever the checks find, and 2 if nothing can be decoded.`,
		Example: "  fedrig decode 'https://idp.example/sso?SAMLRequest=fZJN...'\n" +
			"  fedrig decode response.txt --key sp.key --metadata idp.xml > response.xml\n" +
			"  fedrig decode login.har\n  fedrig decode login.har --pick 2 --raw",
		RunE: o.run,
	}
	flags := command.Flags()
	flags.StringArrayVar(&o.keys, "key", nil, "`file` with a private key to decrypt with")
	flags.StringArrayVar(&o.certificates, "cert", nil, "`file` with the sender's signing certificate")
	flags.StringArrayVar(&o.keySets, "jwks", nil, "`file` or URL with the JWK Set that signs a JWT")
	flags.StringArrayVar(&o.metadata, "metadata", nil, "`file` or URL with the metadata of the sender or the receiver")
	flags.StringVar(&o.at, "at", "", "`time` at which the message was sent, such as 2030-01-31T09:00:00Z, or now; without it, no time is checked")
	flags.IntVar(&o.pick, "pick", 0, "print only the message with this `number`")
	flags.BoolVar(&o.raw, "raw", false, "print the XML byte for byte as it was sent, so that its signature still verifies")
	flags.BoolVar(&o.asJSON, "json", false, "print every message, with its facts and findings, as JSON")
	command.MarkFlagsMutuallyExclusive("raw", "json")
	return command
}

func (o *decodeOptions) run(command *cobra.Command, arguments []string) error {
	at, err := o.sentAt()
	if err != nil {
		return err
	}
	reader, err := o.reader(command.Context())
	if err != nil {
		return err
	}
	input, err := readCaptured(argument(arguments, "-"), command.InOrStdin())
	if err != nil {
		return err
	}
	found, err := reader.ReadCapture(input.Data, at)
	if err != nil {
		return fmt.Errorf("%s: %w", input.Name, err)
	}
	if command.Flags().Changed("pick") {
		if o.pick < 1 || o.pick > len(found) {
			return fmt.Errorf("--pick is %d: expected 1 to %d, the number of messages in %s", o.pick, len(found), input.Name)
		}
		found = found[o.pick-1 : o.pick]
	}
	if err := o.print(command.OutOrStdout(), command.ErrOrStderr(), found); err != nil {
		return err
	}
	if len(found) == 1 && found[0].Unreadable {
		return fmt.Errorf("%s: %s", input.Name, found[0].Flaw)
	}
	return nil
}

func (o *decodeOptions) sentAt() (time.Time, error) {
	switch o.at {
	case "":
		return time.Time{}, nil
	case "now":
		return time.Now(), nil
	}
	at, err := time.Parse(time.RFC3339, o.at)
	if err != nil {
		err = fmt.Errorf("--at is %q: expected now, or a time with its zone, such as 2030-01-31T09:00:00Z", o.at)
	}
	return at, err
}

// readCaptured takes an argument for the message itself unless it names a file, or looks like a mistyped name of one.
func readCaptured(name string, stdin io.Reader) (userfile.File, error) {
	if name == "-" {
		data, err := userfile.ReadAll(stdin)
		return userfile.File{Name: "standard input", Data: data}, err
	}
	given := userfile.File{Name: "the argument", Data: []byte(name)}
	if _, err := os.Stat(name); err != nil {
		if _, err := new(inspect.Reader).ReadCapture(given.Data, time.Time{}); err == nil || strings.Contains(name, "://") || len(name) > 255 {
			return given, nil
		}
	}
	return userfile.Read(name)
}

func (o *decodeOptions) print(out, notes io.Writer, found []*inspect.Message) (err error) {
	switch m := found[0]; {
	case o.asJSON:
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(found)
	case len(found) > 1 && o.raw:
		return fmt.Errorf("there are %d messages: choose one for --raw with --pick", len(found))
	case len(found) > 1:
		for i, m := range found {
			_, err = fmt.Fprintf(out, "=== %d. %s\n%s\n\n", i+1, describeMessage(m), m.Text)
		}
	case m.Unreadable && m.Document == nil:
	case o.raw && m.Document == nil:
		return errors.New("--raw prints XML, and this message is none")
	case o.raw:
		fmt.Fprint(notes, describeMessage(m))
		_, err = out.Write(m.Document)
	default:
		_, err = fmt.Fprintln(out, m.Text)
		fmt.Fprint(notes, "\n", describeMessage(m))
	}
	return err
}
