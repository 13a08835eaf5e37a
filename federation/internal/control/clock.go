package control

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const (
	day = 24 * time.Hour
	// maxOffset keeps the clock's offset, and sums with it, well inside a Duration.
	maxOffset = 100 * 365 * day
)

// Clock is the time that the parties share.
type Clock struct {
	Now time.Time `json:"now"`
	// Offset is how far that is ahead of the real time.
	Offset float64 `json:"offset_seconds"`
}

// ReadClock returns the clock of a federation.
func ReadClock(federation Federation) Clock {
	offset := federation.ClockOffset()
	return Clock{time.Now().Add(offset).UTC(), offset.Round(time.Millisecond).Seconds()}
}

// SetClock takes a time in RFC 3339.
func SetClock(federation Federation, text string) error {
	at, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return fmt.Errorf("the time is %q: expected one with its zone, such as 2030-01-31T12:00:00Z", text)
	}
	if time.Until(at).Abs() > maxOffset {
		return fmt.Errorf("the time is %s: expected one within 100 years of now", text)
	}
	federation.SetClock(at)
	return nil
}

// AdvanceClock takes a span such as 90s, -1h30m or 30d.
func AdvanceClock(federation Federation, text string) error {
	span := strings.ReplaceAll(text, " ", "")
	by, err := time.ParseDuration(span)
	if count, inDays := strings.CutSuffix(span, "d"); inDays {
		var days int64
		days, err = strconv.ParseInt(count, 10, 17) // more would overflow
		by = time.Duration(days) * day
	}
	if err != nil {
		return fmt.Errorf("the span is %q: expected one such as 90s, -1h30m or 30d", text)
	}
	if by.Abs() > maxOffset || (federation.ClockOffset()+by).Abs() > maxOffset {
		return fmt.Errorf("the span is %s: expected the clock to stay within 100 years of now", text)
	}
	federation.AdvanceClock(by)
	return nil
}

type clockSetting struct {
	Now string `json:"now"`
}

type clockStep struct {
	By string `json:"by"`
}

func (a api) clock(*http.Request) (Clock, error) { return ReadClock(a.federation), nil }

func (a api) setClock(_ *http.Request, in clockSetting) (Clock, error) {
	err := SetClock(a.federation, in.Now)
	return ReadClock(a.federation), err
}

func (a api) advanceClock(_ *http.Request, in clockStep) (Clock, error) {
	err := AdvanceClock(a.federation, in.By)
	return ReadClock(a.federation), err
}

func (a api) resetClock(*http.Request) (Clock, error) {
	a.federation.SetClock(time.Time{})
	return ReadClock(a.federation), nil
}
