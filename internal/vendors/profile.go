// Package vendors reads vendor profiles, and makes messages as their traits say. The mock providers and the
// checks' test providers both shape their messages here. A trait that is not set changes nothing.
package vendors

import (
	"embed"
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"sync"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
)

//go:embed profiles
var files embed.FS

var builtins = userfile.Builtins{Files: files, Kind: "vendor profile", Pattern: "profiles/*.yaml"}

// Profile is one file.
type Profile struct {
	Format format                   `yaml:"format"`
	Name   yamlfile.Located[string] `yaml:"name"`
	Vendor string                   `yaml:"title,required"`
	SAML   *Side[SAML]              `yaml:"saml"`
	OIDC   *Side[OIDC]              `yaml:"oidc"`
	At     textfile.Position
	// File is what was read.
	File userfile.File
}

// Side is how a vendor speaks one protocol.
type Side[T Traits] struct {
	Sourced  []Sourced[T] `yaml:"traits,required"`
	Settings []Setting[T] `yaml:"settings"`
	// Traits has all of Sourced: the vendor's defaults.
	Traits T
}

// Sourced is the traits that one source gives.
type Sourced[T Traits] struct {
	Source string `yaml:"source,required"`
	Traits T      `yaml:",inline"`
}

// Setting is something that a customer's administrator can change.
type Setting[T Traits] struct {
	Text    string     `yaml:"setting,required"`
	Source  string     `yaml:"source,required"`
	Changes Changes[T] `yaml:",inline"`
	At      textfile.Position
}

type format struct{}

func (*format) UnmarshalText(text []byte) error {
	if string(text) != "1" {
		return fmt.Errorf("the format is %q and this fedrig reads format 1: a later one needs a newer fedrig", text)
	}
	return nil
}

// Title says that the profile is a likeness, and not the service.
func (p *Profile) Title() string { return p.Vendor + "-like" }

// Names lists the built-in profiles.
func Names() []string { return builtins.Names() }

// Builtin returns the built-in profiles, which nobody may change.
var Builtin = sync.OnceValue(func() (profiles []*Profile) {
	for _, name := range Names() {
		profile, err := Open(name, userfile.File{})
		if err != nil {
			panic(err) // as for a template that does not parse
		}
		profiles = append(profiles, profile)
	}
	return profiles
})

// Schema returns the JSON Schema of a profile.
func Schema() []byte { return yamlfile.Schema("fedrig vendor profile", reflect.TypeFor[Profile]()) }

// A name is a word of a check's ID.
var (
	validName = regexp.MustCompile(`^[a-z][a-z0-9]*(-[a-z0-9]+)*$`)
	notInName = regexp.MustCompile(`[^a-z0-9]+`)
)

// Open reads a built-in profile, or else a file whose path is relative to from.
func Open(nameOrPath string, from userfile.File) (*Profile, error) {
	file, err := builtins.Open(nameOrPath, from)
	if err != nil {
		return nil, err
	}
	p := &Profile{File: file}
	if err := yamlfile.Decode(file.Name, file.Data, p); err != nil {
		return nil, err
	}
	if p.Name.Value == "" {
		base := strings.TrimSuffix(filepath.Base(file.Name), filepath.Ext(file.Name))
		p.Name.Value, p.Name.At = strings.Trim(notInName.ReplaceAllString(strings.ToLower(base), "-"), "-"), p.At
	}
	if !validName.MatchString(p.Name.Value) {
		return nil, p.Name.At.Errorf("the name is %q: expected a name of lower-case letters, digits and inner hyphens, which begins with a letter", p.Name.Value)
	}
	if p.SAML == nil && p.OIDC == nil {
		return nil, p.At.Errorf("the profile has no traits: expected saml, oidc or both")
	}
	if err := p.SAML.read(); err != nil {
		return nil, err
	}
	return p, p.OIDC.read()
}

func (s *Side[T]) read() error {
	if s == nil {
		return nil
	}
	lines := map[string]int{}
	for _, group := range s.Sourced {
		for _, trait := range setIn(&group.Traits) {
			if first, given := lines[trait.key]; given {
				return trait.at().Errorf("found the trait %q again, expected it once: it is also on line %d", trait.key, first)
			}
			lines[trait.key] = trait.at().Line
		}
		s.Traits = Changes[T]{Set: group.Traits}.Apply(s.Traits)
	}
	for _, setting := range s.Settings {
		if len(setting.Changes.Keys()) == 0 {
			return setting.At.Errorf("the setting changes nothing: expected a trait, or unset")
		}
		if err := setting.Changes.Validate(s.Traits); err != nil {
			return err
		}
	}
	return s.Traits.validate()
}

// SideOf returns the profile's side for one protocol, or an error if it has none.
func SideOf[T Traits](p *Profile) (*Side[T], error) {
	if side := sideOf[T](p); side != nil {
		return side, nil
	}
	return nil, fmt.Errorf("the profile %s has no traits for %s: expected a YAML file that has some, or one of %s", p.Name.Value, (*new(T)).protocol(), strings.Join(NamesFor[T](), ", "))
}

func sideOf[T Traits](p *Profile) *Side[T] {
	if side, is := any(p.SAML).(*Side[T]); is {
		return side
	}
	return any(p.OIDC).(*Side[T])
}

// NamesFor lists the built-in profiles that have traits for one protocol.
func NamesFor[T Traits]() (names []string) {
	for _, p := range Builtin() {
		if sideOf[T](p) != nil {
			names = append(names, p.Name.Value)
		}
	}
	return names
}
