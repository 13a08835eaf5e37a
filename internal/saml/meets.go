package saml

import "slices"

// Has reports whether an attribute has one of the values or, if none is given, any.
func (as Attributes) Has(name string, values []string) bool {
	return slices.ContainsFunc(as.Find(name).Strings(), func(value string) bool {
		return value != "" && (len(values) == 0 || slices.Contains(values, value))
	})
}

// Keep returns the values that keep is true of, under their attribute's URI. It leaves out an attribute with none.
func (as Attributes) Keep(keep func(uri, value string) bool) (kept Attributes) {
	for _, attribute := range as {
		uri := Describe(attribute.Name).URI
		attribute.Values = slices.DeleteFunc(slices.Clone(attribute.Values), func(value Value) bool { return !keep(uri, value.String()) })
		if len(attribute.Values) > 0 {
			kept = append(kept, attribute)
		}
	}
	return kept
}
