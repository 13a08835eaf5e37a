package reports

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Write puts report.json, junit.xml, report.html, summary.md, the screenshots and the load's CSV and SVG files in dir,
// which it creates if need be, and sets each Step.Screenshot. Every file appears
// whole or not at all. The reports of an earlier run go first, so that
// an error here never leaves their verdict to be taken for this run's.
func (r *Report) Write(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the report's folder: %w", err)
	}
	views := []struct {
		name   string
		render func(io.Writer) error
	}{{"report.json", r.writeJSON}, {"junit.xml", r.writeJUnit}, {"report.html", r.writeHTML}, {"summary.md", r.writeMarkdown}}

	var errs []error
	for _, view := range views {
		if err := os.Remove(filepath.Join(dir, view.name)); !errors.Is(err, os.ErrNotExist) {
			errs = append(errs, err)
		}
	}
	// One file that cannot be written is no reason to lose the others.
	errs = append(errs, r.writeScreenshots(dir), r.SaveFailedLogins(dir), r.writeLoadFiles(dir))
	for _, view := range views {
		var content bytes.Buffer
		path := filepath.Join(dir, view.name)
		if err := view.render(&content); err != nil {
			errs = append(errs, fmt.Errorf("cannot write %s: %w", path, err))
			continue
		}
		errs = append(errs, writeAtomically(path, content.Bytes()))
	}
	return errors.Join(errs...)
}

// writeAtomically renames a finished file into place. It avoids os.CreateTemp, whose
// mode 0600 would hide the report from a CI step that runs as another user.
func writeAtomically(path string, content []byte) error {
	temporary := filepath.Join(filepath.Dir(path), ".fedrig-"+rand.Text())
	err := os.WriteFile(temporary, content, 0o666)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err == nil {
		return nil
	}
	_ = os.Remove(temporary)
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // the temporary name would only confuse
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func (r *Report) writeJSON(w io.Writer) error {
	verdict := r.Verdict()
	out := struct {
		Format   int      `json:"format"`
		Verdict  Verdict  `json:"verdict"`
		ExitCode int      `json:"exit_code"`
		Causes   []Cause  `json:"causes"`
		Vendors  []Vendor `json:"vendors,omitempty"`
		Report
	}{Format, verdict, verdict.ExitCode(), r.Causes(), r.Vendors(), *r}
	out.Checks, out.Trials, out.Load = nonNil(r.Checks), nonNil(r.Trials), nonNil(r.Load)
	for i := range out.Trials {
		trial := &out.Trials[i]
		trial.Tasks, trial.Steps = nonNil(trial.Tasks), nonNil(trial.Steps)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(out)
}

// nonNil returns a copy that encodes as [] rather than null when empty.
func nonNil[T any](list []T) []T { return append([]T{}, list...) }
