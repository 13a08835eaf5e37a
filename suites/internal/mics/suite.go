// Package mics checks attribute mapping.
package mics

import "github.com/fedrig/fedrig/suites/internal/stage"

// Checks returns the checks.
func Checks() []stage.Check { return nil }
