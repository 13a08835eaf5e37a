// Package campuslink checks a circle of trust with no proxy.
package campuslink

import "github.com/fedrig/fedrig/suites/internal/stage"

// Checks returns the checks.
func Checks() []stage.Check { return nil }
