package scenario

import (
	"cmp"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/fedrig/fedrig/internal/files/userfile"
	"github.com/fedrig/fedrig/internal/files/yamlfile"
	"github.com/fedrig/fedrig/internal/identity/loa"
)

// Names become host names, URL paths and folder names.
var (
	validName = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$`)
	notInName = regexp.MustCompile(`[^a-z0-9]+`)
)

const nameRule = "expected lower-case letters, digits and inner hyphens"

// Builtins returns the built-in scenarios among files.
func Builtins(files fs.FS) userfile.Builtins {
	return userfile.Builtins{Files: files, Kind: "scenario", Pattern: "*/scenario.yaml"}
}

// Open reads the scenario that from names: a built-in one, or else a file.
func Open(builtin fs.FS, nameOrPath Text, from userfile.File) (*Scenario, error) {
	file, err := Builtins(builtin).Open(nameOrPath.Value, from)
	if err != nil {
		return nil, nameOrPath.At.Errorf("%w", err)
	}
	s, err := Read(file)
	if err == nil && slices.Contains(Builtins(builtin).Names(), nameOrPath.Value) {
		s.Source = nameOrPath.Value
	}
	return s, err
}

// Read reads a scenario and the policies that it names. Its errors read "FILE:LINE: cause".
func Read(file userfile.File, overrides ...yamlfile.Override) (*Scenario, error) {
	s := &Scenario{File: file, overrides: overrides, Source: filepath.Dir(file.Name) + string(filepath.Separator) + filepath.Base(file.Name)}
	if err := s.read(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Scenario) read() error {
	if err := yamlfile.Decode(s.File.Name, s.File.Data, s, s.overrides...); err != nil {
		return err
	}
	for _, step := range []func() error{s.readName, s.readLevels, s.generateParties, s.readParties, s.resolveParties, s.checkEntityIDs, s.readFaults} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Scenario) readName() error {
	if s.Name.Value == "" {
		base := strings.TrimSuffix(filepath.Base(s.File.Name), filepath.Ext(s.File.Name))
		name := notInName.ReplaceAllString(strings.ToLower(base), "-")
		s.Name.Value = cmp.Or(strings.Trim(name[:min(len(name), 63)], "-"), "scenario")
	}
	if !validName.MatchString(s.Name.Value) {
		return s.Name.At.Errorf("the name is %q: %s", s.Name.Value, nameRule)
	}
	s.Title = cmp.Or(s.Title, s.Name.Value)
	return nil
}

func (s *Scenario) readLevels() error {
	for _, entry := range s.Levels {
		level, err := loa.Parse(entry.Key)
		if err != nil {
			return entry.At.Errorf("%w", err)
		}
		if !strings.Contains(entry.Value.Value, ":") || strings.ContainsFunc(entry.Value.Value, unicode.IsSpace) {
			return entry.At.Errorf("level %s is %q: expected a URI", level, entry.Value.Value)
		}
		if s.Scale[level] != "" {
			return entry.At.Errorf("level %s is listed twice: expected it once", level)
		}
		s.Scale[level] = entry.Value.Value
	}
	for _, entry := range s.Levels {
		for level := loa.One; level <= loa.Four; level++ {
			if own, _ := loa.Parse(entry.Key); level != own && s.Scale.URI(level) == entry.Value.Value {
				return entry.At.Errorf("levels %s and %s have the same URI: expected one each", own, level)
			}
		}
	}
	return nil
}
