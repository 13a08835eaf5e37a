package lists

import (
	"slices"
	"testing"
)

func TestAppendNewKeepsOrderAndAddsEachItemOnce(t *testing.T) {
	if got, want := AppendNew([]int{3, 1}, 1, 2, 0, 2, 3), []int{3, 1, 2, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
