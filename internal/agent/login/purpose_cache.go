package login

import (
	"strings"
	"sync"
)

// maxCacheEntries bounds the cache against a target whose labels never repeat.
const maxCacheEntries = 4096

// purposeCache remembers which controls have which purpose, since under load the same few are met in every login.
type purposeCache struct {
	mutex sync.Mutex
	known map[cacheKey]bool
}

type cacheKey struct {
	purpose
	controlName, controlLabel string
}

func (c *purposeCache) matches(p purpose, name, label string) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	has, known := c.known[cacheKey{p, name, label}]
	if known {
		return has
	}
	if c.known == nil || len(c.known) == maxCacheEntries {
		c.known = map[cacheKey]bool{}
	}
	has = p.name.MatchString(name) || p.label.MatchString(label)
	c.known[cacheKey{p, strings.Clone(name), strings.Clone(label)}] = has // or the key would keep its page
	return has
}
