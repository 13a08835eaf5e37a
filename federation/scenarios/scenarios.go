// Package scenarios holds the built-in scenarios, with their policies, trials and load plans.
package scenarios

import (
	"embed"
	"io/fs"
)

//go:embed */*
var files embed.FS

// Files returns a folder for each scenario, with its scenario.yaml, and the folder plans.
func Files() fs.FS { return files }
