package agent

import (
	"encoding/hex"
	"encoding/json"
	"html"
	"regexp"
	"strconv"
	"strings"
)

// escape is one way to write a character. read returns the text that an escape stands for and its length, or 0.
type escape struct {
	lead byte
	read func(text string) (decoded string, length int)
}

var escapes = []escape{{'%', readPercent}, {'&', readCharacterReference}, {'\\', readBackslash}}

func readPercent(text string) (string, int) {
	if decoded, err := hex.DecodeString(text[1:min(3, len(text))]); err == nil && len(decoded) == 1 {
		return string(decoded), 3
	}
	return "", 0
}

func readCharacterReference(text string) (string, int) {
	const longest = 34
	end := strings.IndexAny(text[1:min(longest, len(text))], "&;") + 2
	if reference := text[:end]; strings.HasSuffix(reference, ";") && html.UnescapeString(reference) != reference {
		return html.UnescapeString(reference), end
	}
	return "", 0
}

var jsonUnicode = regexp.MustCompile(`^(?i:\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2})`)

// readBackslash knows the escapes of JSON, JavaScript and Go.
func readBackslash(text string) (string, int) {
	var decoded string
	if pair := jsonUnicode.FindString(text[:min(12, len(text))]); pair != "" && json.Unmarshal([]byte(`"`+pair+`"`), &decoded) == nil {
		return decoded, len(pair)
	}
	if len(text) > 1 && (text[1] == '/' || text[1] == '\'') {
		return text[1:2], 2
	}
	r, _, rest, err := strconv.UnquoteChar(text, '"')
	if err != nil {
		return "", 0
	}
	return string(r), len(text) - len(rest)
}

// decodedText is a text with some escapes undone. offsets, unless nothing was, has the place in the original of each byte and of the end.
type decodedText struct {
	text    string
	offsets []int
}

func (t decodedText) offset(i int) int {
	if t.offsets == nil {
		return i
	}
	return t.offsets[i]
}

func (t decodedText) unescape(e escape) decodedText {
	var text strings.Builder
	offsets := make([]int, 0, len(t.text)+1)
	for i := 0; i < len(t.text); {
		decoded, length := "", 0
		if t.text[i] == e.lead {
			decoded, length = e.read(t.text[i:])
		}
		if length == 0 {
			decoded, length = t.text[i:i+1], 1
		}
		text.WriteString(decoded)
		for range len(decoded) {
			offsets = append(offsets, t.offset(i))
		}
		i += length
	}
	return decodedText{text.String(), append(offsets, t.offset(len(t.text)))}
}

// find returns where in the original the words stand in a row, with separators between them.
func (t decodedText) find(words []string) (spans []span) {
	for from := 0; ; {
		i := strings.Index(t.text[from:], words[0])
		if i < 0 {
			return spans
		}
		start := from + i
		rest, found := t.text[start+len(words[0]):], true
		for _, word := range words[1:] {
			trimmed := strings.TrimLeftFunc(rest, isSeparator)
			found = found && len(trimmed) < len(rest) && strings.HasPrefix(trimmed, word)
			rest = strings.TrimPrefix(trimmed, word)
		}
		if found {
			spans = append(spans, span{t.offset(start), t.offset(len(t.text) - len(rest))})
		}
		from = start + 1
	}
}
