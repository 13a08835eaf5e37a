package catalogue

import (
	"slices"

	"github.com/fedrig/fedrig/internal/fault"
)

// without is the fault of a party that does not enforce some rules.
func without(name, effect string, rules ...fault.Rule) fault.Fault {
	return fault.Fault{Name: name, Effect: effect, Off: rules}
}

// decorated is the fault of a party that has some of its parts wrapped.
func decorated(name, effect string, decorators ...fault.Decorators) fault.Fault {
	return fault.Fault{Name: name, Effect: effect, Decorators: slices.Concat(decorators...)}
}

// change is a decorator for a struct of settings or steps.
func change[T any](set func(*T)) fault.Decorators {
	return fault.Wrap(func(sound T) T {
		set(&sound)
		return sound
	})
}

// replace is a decorator that does without the sound part.
func replace[T any](wrong T) fault.Decorators {
	return fault.Wrap(func(T) T { return wrong })
}

func editsIncoming(name, effect, tag string, change edit) fault.Fault {
	return fault.Fault{Name: name, Effect: effect, Stage: fault.OnReceipt, Edit: onMessage(tag, change)}
}

func editsOutgoing(name, effect, tag string, change edit) fault.Fault {
	return fault.Fault{Name: name, Effect: effect, Edit: onMessage(tag, change)}
}

func editsMetadata(name, effect string, change edit) fault.Fault {
	return fault.Fault{Name: name, Effect: effect, Stage: fault.InMetadata, Edit: change}
}

func reroutes(name, effect, tag string, change func(*fault.Route)) fault.Fault {
	return fault.Fault{Name: name, Effect: effect, Reroute: func(route *fault.Route) {
		if route.Message.Tag == tag {
			change(route)
		}
	}}
}

func dropRelayState(route *fault.Route) { route.RelayState = "" }

// A matcher picks out incoming messages.
type matcher = func(fault.Incoming) bool

func refusesIncoming(name, effect, tag string, matches matcher) fault.Fault {
	return fault.Fault{Name: name, Effect: effect, Refuses: func(in fault.Incoming) bool { return in.Root.Tag == tag && matches(in) }}
}

func containing(path string) matcher {
	return func(in fault.Incoming) bool { return has(path)(in.Root) }
}

func lacking(path string) matcher {
	return func(in fault.Incoming) bool { return !has(path)(in.Root) }
}

func byBinding(binding string) matcher {
	return func(in fault.Incoming) bool { return in.Binding == binding }
}
