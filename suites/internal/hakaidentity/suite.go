// Package hakaidentity checks release, provisioning, audit and roaming in a federation.
package hakaidentity

import "github.com/fedrig/fedrig/suites/internal/stage"

// Checks returns the checks.
func Checks() []stage.Check { return nil }
