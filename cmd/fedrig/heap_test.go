package main

import "testing"

func TestTheHeapGetsFixedRoomUntilItIsLarge(t *testing.T) {
	for kept, want := range map[uint64]int{0: mostPercent, 12 << 20: 400, 48 << 20: 100, 1 << 30: leastPercent} {
		if got := percentFor(roomForSpeed, kept); got != want {
			t.Errorf("with %d bytes kept, got %d%%, want %d%%", kept, got, want)
		}
	}
}
