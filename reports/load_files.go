package reports

import (
	"bytes"
	"encoding/csv"
	"errors"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const plotFolder = "plots"

// writeLoadFiles writes the CSV and SVG files, and removes those of an earlier run.
func (r *Report) writeLoadFiles(dir string) error {
	var errs []error
	for _, pattern := range plotFiles() {
		earlier, _ := fs.Glob(os.DirFS(filepath.Join(dir, plotFolder)), pattern) // the pattern is valid
		for _, name := range earlier {
			_ = os.Remove(filepath.Join(dir, plotFolder, name))
		}
	}
	for name, rows := range r.tables() {
		if path := filepath.Join(dir, name); len(rows) > 1 {
			errs = append(errs, writeAtomically(path, csvOf(rows)))
		} else {
			_ = os.Remove(path)
		}
	}
	plots := r.plots()
	if len(plots) == 0 {
		return errors.Join(errs...)
	}
	templates, err := pageTemplates()
	if err == nil {
		err = os.MkdirAll(filepath.Join(dir, plotFolder), 0o777)
	}
	for i := 0; i < len(plots) && err == nil; i++ {
		err = writePlot(templates, dir, plots[i])
	}
	return errors.Join(append(errs, err)...)
}

func writePlot(templates *template.Template, dir string, p plot) error {
	var content bytes.Buffer
	if err := templates.ExecuteTemplate(&content, "plot file", p); err != nil {
		return err
	}
	return writeAtomically(filepath.Join(dir, plotFolder, p.File), content.Bytes())
}

// tables are tidy: one observation to a row, and an empty cell where nothing was measured. Each swept setting is a column at the end.
func (r *Report) tables() map[string][][]string {
	keys, all := sweptKeys(r.Load), map[string][][]string{}
	for name, table := range map[string]struct {
		columns string
		rows    func(LoadPoint) [][]string
	}{
		"load.csv":           {"run partial logins failed unsent" + measureColumns(), LoadPoint.runRows},
		"load-processes.csv": {"run process cpu_seconds cpu_percent memory_mb", LoadPoint.processRows},
		"load-steps.csv":     {"part step action count p50_ms p90_ms p99_ms max_ms", LoadPoint.stepRows},
		"load-stages.csv":    {"stage second seconds stage_users stage_rate logins failed p50_ms p99_ms", LoadPoint.stageRows},
		"load-timeline.csv":  {"second logins failed p50_ms p99_ms" + overTimeColumns(), LoadPoint.timelineRows},
	} {
		rows := [][]string{append(strings.Fields("journey users rate "+table.columns), textCells(keys)...)}
		for _, p := range r.Load {
			for _, row := range table.rows(p) {
				rows = append(rows, slices.Concat(p.identity(), row, p.settingCells(keys)))
			}
		}
		all[name] = rows
	}
	return all
}

func measureColumns() (columns string) {
	for _, m := range allMeasures() {
		columns += " " + m.key
	}
	return columns
}

func overTimeColumns() (columns string) {
	for _, figure := range overTimeFigures() {
		columns += " " + figure.key
	}
	return columns
}

func (p LoadPoint) runRows() (rows [][]string) {
	for i, run := range p.runs() {
		row := append([]string{strconv.Itoa(i + 1), strings.ToUpper(strconv.FormatBool(run.Partial))}, numberCells(run.Logins, run.Failed, run.Unsent)...)
		for _, m := range allMeasures() {
			row = append(row, numberCell(m.of(run)))
		}
		rows = append(rows, row)
	}
	return rows
}

func (p LoadPoint) processRows() (rows [][]string) {
	for i, run := range p.runs() {
		for _, x := range run.Processes {
			rows = append(rows, append([]string{strconv.Itoa(i + 1), textCell(x.Name)}, numberCells(x.CPUSeconds, x.CPUPercent, x.MemoryMB)...))
		}
	}
	return rows
}

func (p LoadPoint) stepRows() (rows [][]string) {
	for _, s := range p.Steps {
		rows = append(rows, append([]string{textCell(s.Journey), strconv.Itoa(s.Number), textCell(s.Action)}, numberCells(float64(s.Count), s.P50, s.P90, s.P99, s.Max)...))
	}
	return rows
}

func (p LoadPoint) stageRows() (rows [][]string) {
	for _, s := range p.Stages {
		rows = append(rows, append([]string{textCell(s.Name)}, numberCells(s.Second, s.Seconds, valueOrNaN(!p.isOpenModel(), float64(s.Users)), valueOrNaN(p.isOpenModel(), s.Rate),
			float64(s.Logins), float64(s.Failed), valueOrNaN(s.Logins > 0, s.P50), valueOrNaN(s.Logins > 0, s.P99))...))
	}
	return rows
}

func (p LoadPoint) timelineRows() (rows [][]string) {
	for _, m := range p.Timeline {
		row := numberCells(m.Second, float64(m.Logins), float64(m.Failed), valueOrNaN(m.Logins > 0, m.P50), valueOrNaN(m.Logins > 0, m.P99))
		for _, figure := range overTimeFigures() {
			if figure.key != "" {
				row = append(row, numberCell(figure.of(m)))
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func (p LoadPoint) settingCells(keys []string) (cells []string) {
	for _, key := range keys {
		cells = append(cells, textCell(p.Settings.valueOf(key)))
	}
	return cells
}

func textCells(texts []string) (cells []string) {
	for _, text := range texts {
		cells = append(cells, textCell(text))
	}
	return cells
}

func (p LoadPoint) identity() []string {
	return []string{textCell(p.Journey), strconv.Itoa(p.Users), numberCell(valueOrNaN(p.isOpenModel(), p.Rate))}
}

// textCell keeps a spreadsheet from taking a text for a formula.
func textCell(text string) string {
	text = oneLine(text)
	if strings.IndexAny(text, "=+-@") == 0 {
		return "'" + text
	}
	return text
}

func numberCell(v float64) string {
	if !finite(v) {
		return ""
	}
	return formatNumber(v)
}

func numberCells[N int | float64](values ...N) (cells []string) {
	for _, v := range values {
		cells = append(cells, numberCell(float64(v)))
	}
	return cells
}

func csvOf(rows [][]string) []byte {
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(rows) // a buffer takes every write
	return out.Bytes()
}
