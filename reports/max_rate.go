package reports

import (
	"fmt"
)

// MaxRate is where a search for the highest rate ended.
type MaxRate struct {
	Journey string `json:"journey"`
	// Settings are those of a sweep, as KEY=VALUE, KEY=VALUE.
	Settings string `json:"settings,omitempty"`
	// Held is the highest rate that kept to the thresholds, and Missed the lowest that did not. Zero means none.
	Held   float64 `json:"held"`
	Missed float64 `json:"missed"`
	// Doubtful means that the point at Missed has warnings, so the limit may be the generator's.
	Doubtful bool `json:"doubtful,omitempty"`
}

func (m MaxRate) String() string {
	if m.Doubtful {
		return m.finding() + " That miss came with a warning, so the limit may be the generator's and not the target's."
	}
	return m.finding()
}

func (m MaxRate) finding() string {
	if m.Settings != "" {
		m.Journey += " (" + m.Settings + ")"
	}
	switch {
	case m.Held == 0:
		return fmt.Sprintf("%s kept to the thresholds at no rate tried, down to %s a second.", m.Journey, formatNumber(m.Missed))
	case m.Missed == 0:
		return fmt.Sprintf("%s kept to the thresholds at every rate tried, up to %s a second: its limit was not found.", m.Journey, formatNumber(m.Held))
	}
	return fmt.Sprintf("%s kept to the thresholds at %s a second, and not at %s.", m.Journey, formatNumber(m.Held), formatNumber(m.Missed))
}
