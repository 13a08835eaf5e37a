package reports

import (
	"maps"
	"slices"
)

// Histogram is the buckets of an HDR histogram that are not empty.
type Histogram struct {
	// Counts are by each bucket's highest time, in microseconds.
	Counts  map[int64]int `json:"counts"`
	Slowest float64       `json:"slowest_ms"`
}

func (h *Histogram) add(other Histogram) {
	if h.Counts == nil {
		h.Counts = map[int64]int{}
	}
	for bucket, count := range other.Counts {
		h.Counts[bucket] += count
	}
	h.Slowest = max(h.Slowest, other.Slowest)
}

func (h Histogram) count() (total int) {
	for _, count := range h.Counts {
		total += count
	}
	return total
}

// percentile is the nearest-rank one, in milliseconds.
func (h Histogram) percentile(permille int) float64 {
	below := max(1, (h.count()*permille+999)/1000)
	if below >= h.count() {
		return h.Slowest
	}
	for _, bucket := range slices.Sorted(maps.Keys(h.Counts)) {
		below -= h.Counts[bucket]
		if below <= 0 {
			return min(float64(bucket)/1000, h.Slowest)
		}
	}
	return 0
}
