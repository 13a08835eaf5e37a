package loa

import (
	"cmp"
	"fmt"
	"strings"
)

// Shortfall says, in a sentence, what a demand asks for and which classes a login at the level held could be given.
func (s Scale) Shortfall(demand *Demand, held Level) string {
	if demand == nil {
		return ""
	}
	offered := []string{PasswordClass}
	for level := One; level <= held; level++ {
		offered = append(offered, s.URI(level))
	}
	return fmt.Sprintf("The RequestedAuthnContext is %.200q with the comparison %s, and on offer are %s.",
		demand.Classes[:min(len(demand.Classes), 5)], cmp.Or(demand.Comparison, Exact), strings.Join(offered, ", "))
}
