package console

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/fedrig/fedrig/federation/internal/control"
)

type clockView struct {
	Now time.Time
	// Offset is in words, and empty for the real time.
	Offset  string
	Steps   []step
	Pressed string
}

type step struct{ By, Words string }

func (c *console) showClock(w http.ResponseWriter, r *http.Request, problem error) {
	render(c, w, r, c.pages.clock, sheet{tab: "/clock", title: "Clock", problem: problem}, clockView{
		Now: control.ReadClock(c.Rig).Now, Offset: inWords(c.Rig.ClockOffset()), Pressed: r.URL.Query().Get("pressed"),
		Steps: []step{{"-1h", "−1 hour"}, {"-5m", "−5 minutes"}, {"5m", "+5 minutes"}, {"1h", "+1 hour"}, {"1d", "+1 day"}, {"30d", "+30 days"}},
	})
}

func inWords(offset time.Duration) string {
	if offset == 0 {
		return ""
	}
	var parts []string
	rest := max(offset.Abs().Round(time.Second), time.Second)
	for _, unit := range []struct {
		length time.Duration
		name   string
	}{{24 * time.Hour, "day"}, {time.Hour, "hour"}, {time.Minute, "minute"}, {time.Second, "second"}} {
		if count := int(rest / unit.length); count == 1 {
			parts = append(parts, "1 "+unit.name)
		} else if count > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss", count, unit.name))
		}
		rest %= unit.length
	}
	if offset < 0 {
		return strings.Join(parts, " ") + " behind"
	}
	return strings.Join(parts, " ") + " ahead of"
}

func (c *console) changeClock(r *http.Request) (string, error) {
	switch form := r.PostForm; {
	case form.Has("step"):
		return "/clock?pressed=" + url.QueryEscape(form.Get("step")), control.AdvanceClock(c.Rig, form.Get("step"))
	case form.Has("by"):
		return "/clock", control.AdvanceClock(c.Rig, field(r, "by"))
	case form.Has("at"):
		return "/clock", control.SetClock(c.Rig, field(r, "at"))
	}
	c.Rig.SetClock(time.Time{})
	return "/clock", nil
}
