package reports

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"image/png"
	"slices"

	"github.com/fedrig/fedrig/internal/lists"
)

// matrix has a row for each trial and a column for each task name.
type matrix struct {
	Tasks []string
	Rows  []matrixRow
}

type matrixRow struct {
	Trial
	Anchor string
	// Cells holds, for each column, the attempts in the order made.
	Cells [][]attempt
}

type attempt struct {
	Task
	// Number is the place among all the trial's tasks. It is zero unless some task recurs.
	Number     int
	Unexpected bool
}

// script is a trial with its screenshots.
type script struct {
	Trial
	Anchor      string
	Lines       []scriptLine
	Illustrated bool
}

type scriptLine struct {
	Step
	Number  int
	Picture *picture
}

// picture is a screenshot that the page holds once, however many steps show it.
type picture struct {
	ID, Width, Height int
	Data              template.URL
}

func (r *Report) matrix() matrix {
	var m matrix
	for _, t := range r.Trials {
		for _, task := range t.Tasks {
			m.Tasks = lists.AppendNew(m.Tasks, task.Name)
		}
	}
	for i, t := range r.Trials {
		row := matrixRow{Trial: t, Anchor: anchor(trialKind, i), Cells: make([][]attempt, len(m.Tasks))}
		recurs := len(groupBy(t.Tasks, func(task Task) string { return task.Name })) < len(t.Tasks)
		for j, task := range t.Tasks {
			a := attempt{Task: task, Unexpected: task.unexpected()}
			if recurs {
				a.Number = j + 1
			}
			column := slices.Index(m.Tasks, task.Name)
			row.Cells[column] = append(row.Cells[column], a)
		}
		m.Rows = append(m.Rows, row)
	}
	return m
}

func (r *Report) scripts() ([]script, []picture) {
	var scripts []script
	var pictures []picture
	byContent := map[string]*picture{}
	for i, t := range r.Trials {
		s := script{Trial: t, Anchor: anchor(trialKind, i)}
		for j, step := range t.Steps {
			p, seen := byContent[string(step.Image)]
			if !seen {
				p = newPicture(len(pictures)+1, step.Image)
				if p != nil {
					pictures = append(pictures, *p)
				}
				byContent[string(step.Image)] = p
			}
			s.Illustrated = s.Illustrated || p != nil
			s.Lines = append(s.Lines, scriptLine{Step: step, Number: j + 1, Picture: p})
		}
		scripts = append(scripts, s)
	}
	return scripts, pictures
}

// newPicture returns nil for anything but a PNG.
func newPicture(id int, image []byte) *picture {
	size, err := png.DecodeConfig(bytes.NewReader(image))
	if err != nil {
		return nil
	}
	data := template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(image))
	return &picture{ID: id, Width: size.Width, Height: size.Height, Data: data}
}

func (s script) stoppedOn() *picture {
	if i := s.stoppedAt(); i >= 0 {
		return s.Lines[i].Picture
	}
	return nil
}
