package yamlfile

import (
	"strconv"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/token"

	"github.com/fedrig/fedrig/internal/files/textfile"
	"github.com/fedrig/fedrig/internal/text/phrase"
)

// maxValues bounds a file with its aliases written out: a few lines of them can stand for billions.
const maxValues = 1_000_000

const aMapping = `a mapping ("key: value")`

type kind int

const (
	nullKind kind = iota
	scalarKind
	listKind
	mappingKind
)

// node is a value with its aliases and merge keys resolved.
type node struct {
	kind kind
	at   textfile.Position
	// text is a scalar's, or the word that stood for null.
	text  string
	items []*node
	pairs []pair
	// descendants counts an alias as all that it stands for.
	descendants int
}

type pair struct {
	key   string
	at    textfile.Position
	value *node
}

// mismatch reports that n, the value of key, is not what belongs there.
func (n *node) mismatch(key, expected string) error {
	found := quote(n.text)
	switch n.kind {
	case nullKind:
		found = "no value"
	case listKind:
		found = "a list"
	case mappingKind:
		found = "a mapping"
	}
	if key != "" {
		found += " for " + quote(key)
	}
	return n.at.Errorf("found %s, expected %s", found, expected)
}

func quote(text string) string { return strconv.Quote(phrase.Shorten(text, 60)) }

// builder turns the parser's tree into nodes.
type builder struct {
	source
	anchors map[string]*node
	aliased int
}

// build converts from. An empty value has no place of its own, and takes that of its holder.
func (b *builder) build(from ast.Node, holder textfile.Position) (*node, error) {
	if from == nil || from.GetToken() == nil || from.GetToken().Type == token.ImplicitNullType {
		return &node{at: holder}, nil
	}
	at := b.at(from.GetToken().Position.Line)
	switch from := from.(type) {
	case *ast.NullNode:
		return &node{at: at, text: from.Token.Value}, nil
	case *ast.LiteralNode:
		return &node{kind: scalarKind, at: at, text: from.Value.Value}, nil
	case *ast.MappingNode:
		return b.mapping(from.Values, at, from.IsFlowStyle)
	case *ast.MappingValueNode:
		return b.mapping([]*ast.MappingValueNode{from}, at, false)
	case *ast.MappingKeyNode:
		return b.build(from.Value, at)
	case *ast.SequenceNode:
		return b.list(from, at)
	case *ast.AnchorNode:
		value, err := b.build(from.Value, at)
		b.anchors[from.Name.GetToken().Value] = value
		return value, err
	case *ast.AliasNode:
		return b.alias(from.Value.GetToken().Value, at)
	case *ast.TagNode:
		return nil, at.Errorf(`found the tag %s, expected a plain value: quote text that begins with "!"`, quote(from.Start.Value))
	}
	return &node{kind: scalarKind, at: at, text: from.GetToken().Value}, nil
}

func (b *builder) alias(name string, at textfile.Position) (*node, error) {
	anchored := b.anchors[name]
	if anchored == nil {
		return nil, at.Errorf(`found the alias %s, expected its anchor to end above it: quote text that begins with "*"`, quote("*"+name))
	}
	b.aliased += anchored.descendants
	if b.aliased > maxValues {
		return nil, at.Errorf("found aliases that stand for too much, expected at most %d values", maxValues)
	}
	here := *anchored
	here.at = at
	return &here, nil
}

func (b *builder) list(from *ast.SequenceNode, at textfile.Position) (*node, error) {
	list := &node{kind: listKind, at: at}
	for i, value := range from.Values {
		if i < len(from.Entries) && from.Entries[i].Start != nil {
			at = b.at(from.Entries[i].Start.Position.Line)
		}
		item, err := b.build(value, at)
		if err != nil {
			return nil, err
		}
		list.items = append(list.items, item)
		list.descendants += 1 + item.descendants
	}
	return list, nil
}

func (b *builder) mapping(values []*ast.MappingValueNode, at textfile.Position, flow bool) (*node, error) {
	mapping := &node{kind: mappingKind, at: at}
	written := make([]pair, len(values))
	lines := map[string]int{}
	for i, value := range values {
		next, err := b.pair(value, at)
		if err != nil {
			return nil, err
		}
		if first := lines[next.key]; first != 0 {
			return nil, next.at.Errorf("found the key %s again, expected it once: it is also on line %d", quote(next.key), first)
		}
		written[i], lines[next.key] = next, next.at.Line
		mapping.descendants += 1 + next.value.descendants
	}
	if !flow && len(written) > 0 {
		mapping.at = written[0].at
	}
	for i, next := range written {
		if !values[i].Key.IsMergeKey() {
			mapping.pairs = append(mapping.pairs, next)
		} else if err := mapping.merge(next.value, lines); err != nil {
			return nil, err
		}
	}
	return mapping, nil
}

func (b *builder) pair(from *ast.MappingValueNode, holder textfile.Position) (pair, error) {
	key, err := b.build(from.Key, holder)
	if err != nil {
		return pair{}, err
	}
	if key.kind != scalarKind && key.text == "" {
		return pair{}, key.mismatch("", "a key")
	}
	value, err := b.build(from.Value, key.at)
	return pair{key: key.text, at: key.at, value: value}, err
}

// merge adds the keys of a mapping, or a list of them, that are not taken yet.
func (n *node) merge(from *node, taken map[string]int) error {
	sources := []*node{from}
	if from.kind == listKind {
		sources = from.items
	}
	for _, mapping := range sources {
		if mapping.kind != mappingKind {
			return mapping.mismatch("<<", "a mapping or a list of mappings")
		}
		for _, next := range mapping.pairs {
			if taken[next.key] == 0 {
				taken[next.key] = next.at.Line
				n.pairs = append(n.pairs, next)
			}
		}
	}
	return nil
}
