// Package aggregation checks attribute aggregation through a linking service.
package aggregation

import "github.com/fedrig/fedrig/suites/internal/stage"

// Checks returns the checks.
func Checks() []stage.Check { return nil }
