// Package lists has what package slices lacks.
package lists

import "slices"

// AppendNew appends those items that the list does not hold yet, in their order.
func AppendNew[List ~[]Item, Item comparable](list List, items ...Item) List {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// Distinct returns the items without repeats, in the order in which each first stands.
func Distinct[List ~[]Item, Item comparable](items List) List { return AppendNew(List(nil), items...) }
