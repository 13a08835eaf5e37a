package xacml

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"
)

// Finder returns the values, as text of wanted.Type, of an attribute that a policy wants and the request lacks.
// Having none is no error. A decision asks once for each attribute, and only when it needs it.
type Finder func(ctx context.Context, request Request, wanted Designator) ([]string, error)

// ErrSourceFailed marks a Finder's error that makes the whole decision Indeterminate.
// An algorithm such as permit-unless-deny would otherwise pass over the rule that needed the attribute.
var ErrSourceFailed = errors.New("could not be read")

// Combining names the algorithm that joins the roots of a PDP. The full URI of any policy-combining algorithm will do too.
type Combining string

// The algorithms of XACML 3.0.
const (
	RootsOnlyOneApplicable Combining = "only-one-applicable"
	RootsFirstApplicable   Combining = "first-applicable"
	RootsDenyOverrides     Combining = "deny-overrides"
	RootsPermitOverrides   Combining = "permit-overrides"
	RootsDenyUnlessPermit  Combining = "deny-unless-permit"
	RootsPermitUnlessDeny  Combining = "permit-unless-deny"
)

func (c Combining) algorithm() (algorithm, error) {
	if c == RootsOnlyOneApplicable {
		return onlyOneRoot, nil
	}
	for _, prefix := range []string{"", policies30, policies10} {
		if found := policyAlgorithms[prefix+string(c)]; found != nil {
			return found, nil
		}
	}
	return nil, fmt.Errorf("%q is no combining algorithm: choose %s, %s, %s, %s, %s or %s, or give a URI", c,
		RootsOnlyOneApplicable, RootsFirstApplicable, RootsDenyOverrides, RootsPermitOverrides, RootsDenyUnlessPermit, RootsPermitUnlessDeny)
}

// shortName is the end of an algorithm's URI.
func shortName(id string) string { return id[strings.LastIndexByte(id, ':')+1:] }

// Config is what a PDP is made of. Any field may be left unset.
type Config struct {
	Roots []Decider
	// Combining is RootsOnlyOneApplicable by default.
	Combining Combining
	// Repository resolves references.
	Repository *Repository
	Finder     Finder
	// Hierarchy serves requests that have a scope.
	Hierarchy Hierarchy
	// Now is time.Now by default. A decision reads it at most once.
	Now func() time.Time
}

// PDP is a policy decision point. It never changes, so it is safe for concurrent use.
type PDP struct {
	root       *node
	roots      []*Policy
	indexes    map[*node]*index
	hierarchy  Hierarchy
	repository *Repository
	finder     Finder
	now        func() time.Time
	// idle holds evaluations for reuse. It is nil for a PDP that makes one decision.
	idle *sync.Pool
}

// NewPDP refuses references that form a cycle, nest too deep or multiply too far. It compiles nothing, and takes time
// linear in the policies. For a query that brings its own, make another from a copy of its Config with Repository.With.
func NewPDP(config Config) (*PDP, error) {
	combining := cmp.Or(config.Combining, RootsOnlyOneApplicable)
	combine, err := combining.algorithm()
	if err != nil {
		return nil, err
	}
	root := &node{kind: rootsKind, algorithm: shortName(string(combining)), combine: combine}
	var roots []*Policy
	for _, decider := range config.Roots {
		policy, ok := decider.(*Policy)
		if !ok {
			policy = FromDecider(decider, "")
		}
		roots, root.children = append(roots, policy), append(root.children, policy.root)
	}
	indexes, err := link(root, config.Repository)
	if err != nil {
		return nil, err
	}
	if config.Now == nil {
		config.Now = time.Now
	}
	return &PDP{
		root: root, roots: roots, indexes: indexes, repository: config.Repository, finder: config.Finder, hierarchy: config.Hierarchy,
		now: config.Now, idle: &sync.Pool{},
	}, nil
}

// Decide answers a request for one decision. If ctx ends first, the answer is Indeterminate.
func (p *PDP) Decide(ctx context.Context, request Request) Result {
	result, _, _ := p.decide(ctx, request, false)
	return result
}

// Explain is Decide with an account of how the result came about.
func (p *PDP) Explain(ctx context.Context, request Request) (Result, Trace) {
	result, trace, _ := p.decide(ctx, request, true)
	return result, trace
}

func (p *PDP) decide(ctx context.Context, request Request, explain bool) (result Result, trace Trace, steps int) {
	if !request.isIndividual() {
		return Failure(errSeveralDecisions), Unevaluated(errSeveralDecisions), 0
	}
	e := p.begin(ctx, request)
	if explain {
		e.tracer = &tracer{current: &Step{}}
	}
	result, steps = e.result(p.root.evaluate(e)), e.Spent()
	if explain {
		trace = e.tracer.finish(result, e.Halted() != nil)
	} else if p.idle != nil {
		p.idle.Put(e)
	}
	return result, trace, steps
}

func (p *PDP) begin(ctx context.Context, request Request) *evaluation {
	var e *evaluation
	if p.idle != nil {
		e, _ = p.idle.Get().(*evaluation)
	}
	if e == nil {
		e = &evaluation{}
	}
	*e = evaluation{Context: e.Context, ctx: ctx, pdp: p, request: request}
	e.Begin(ctx, e)
	return e
}
