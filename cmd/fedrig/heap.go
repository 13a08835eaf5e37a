package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// How far the heap may grow between collections, in bytes. A server with a
// small heap would otherwise collect many times a second.
const (
	roomForSpeed  = 48 << 20
	roomForThrift = 12 << 20
	// leastPercent applies to a large heap, which Go would let double.
	leastPercent, mostPercent = 35, 800
)

// paceCollector sets the collector's percentage anew after each collection, unless the user has set GOGC.
func paceCollector(room uint64) {
	if os.Getenv("GOGC") != "" {
		return
	}
	kept := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/stack:bytes"}}
	metrics.Read(kept)
	debug.SetGCPercent(percentFor(room, kept[0].Value.Uint64()+kept[1].Value.Uint64()))
	runtime.AddCleanup(new([32]byte), paceCollector, room) // too large to share a block with another object
}

func percentFor(room, kept uint64) int {
	return int(min(max(100*room/max(kept, 1), leastPercent), mostPercent))
}
