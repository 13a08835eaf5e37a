package control

import (
	"fmt"
	"net/http"
	"time"

	"github.com/fedrig/fedrig/internal/scenario"
)

// conditions has the times as text, such as 250ms.
type conditions struct {
	Latency     string  `json:"latency"`
	Jitter      string  `json:"jitter"`
	ErrorRate   float64 `json:"error_rate"`
	Concurrency int     `json:"concurrency"`
}

func (a api) conditions(r *http.Request) (conditions, error) {
	c, err := a.federation.Conditions(r.PathValue("party"))
	return conditions{time.Duration(c.Latency).String(), time.Duration(c.Jitter).String(), float64(c.ErrorRate), int(c.Concurrency)}, err
}

func (a api) putConditions(r *http.Request, in conditions) (conditions, error) {
	c, err := ParseConditions(in.Latency, in.Jitter, fmt.Sprint(in.ErrorRate), fmt.Sprint(in.Concurrency))
	if err == nil {
		err = a.federation.PutConditions(r.PathValue("party"), c)
	}
	if err != nil {
		return in, err
	}
	return a.conditions(r)
}

// ParseConditions reads the values as a scenario has them. One that is empty or 0 is unset.
func ParseConditions(latency, jitter, errorRate, concurrency string) (c scenario.Conditions, err error) {
	for _, field := range []struct {
		name, text string
		parse      func([]byte) error
	}{
		{"latency", latency, c.Latency.UnmarshalText}, {"jitter", jitter, c.Jitter.UnmarshalText},
		{"error rate", errorRate, c.ErrorRate.UnmarshalText}, {"concurrency", concurrency, c.Concurrency.UnmarshalText},
	} {
		if field.text == "" || field.text == "0" {
			continue
		}
		if err := field.parse([]byte(field.text)); err != nil {
			return c, fmt.Errorf("%s: %w", field.name, err)
		}
	}
	return c, nil
}
