package reports

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Read reads a report.json, or the one in a folder, with the screenshots that are still beside it.
func Read(name string) (*Report, error) {
	r := &Report{source: name}
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		name = filepath.Join(name, "report.json")
	}
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the report: %w", err)
	}
	// PowerShell saves a redirected file with a byte order mark, often in UTF-16.
	if data, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data); err == nil {
		err = json.Unmarshal(data, r)
	}
	// Unmarshal reads on past a field of another type, which a later format may well have.
	if r.Format > Format {
		return nil, fmt.Errorf("%s: the format is %d, and this fedrig reads reports of format %d: use a newer fedrig", name, r.Format, Format)
	}
	if err == nil && r.Shard != nil {
		if err := r.Shard.check(); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		name += fmt.Sprint(":", 1+bytes.Count(data[:syntax.Offset], []byte("\n")))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: expected a report.json as fedrig writes it, in UTF-8: %w", name, err)
	}
	if r.Format != Format {
		return nil, fmt.Errorf("%s: the format is %d, and this fedrig reads reports of format %d", name, r.Format, Format)
	}
	r.readFailedLogins(filepath.Dir(name))
	for i := range r.Load {
		r.Load[i].SetPerSecond() // older reports lack it
		for run := range r.Load[i].Runs {
			r.Load[i].Runs[run].SetPerSecond()
		}
	}
	for _, trial := range r.Trials {
		for i, step := range trial.Steps {
			if file := path.Base(step.Screenshot); screenshotName.MatchString(file) {
				trial.Steps[i].Image, _ = os.ReadFile(filepath.Join(filepath.Dir(name), screenshotFolder, file)) // a report may travel without them
			}
		}
	}
	return r, nil
}
