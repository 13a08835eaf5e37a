// Package hakatrust checks a federation's operator, its metadata and its discovery service.
package hakatrust

import "github.com/fedrig/fedrig/suites/internal/stage"

// Checks returns the checks.
func Checks() []stage.Check { return nil }
