package schema

import (
	"encoding/base64"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

const (
	nameStart = `A-Za-z_\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}` +
		`\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}`
	nameRest = nameStart + `0-9.\x{B7}\x{300}-\x{36F}\x{203F}\x{2040}\-`
	// maxEntityID is the limit of SAML Metadata 2.2.1.
	maxEntityID = 1024
)

var (
	ncName   = regexp.MustCompile(`^[` + nameStart + `][` + nameRest + `]*$`)
	dateTime = regexp.MustCompile(`^(-?(?:[1-9]\d{4,8}|\d{4}))-(\d\d)-(\d\d)T(\d\d):([0-5]\d):([0-5]\d)(\.\d+)?(Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?$`)
	duration = regexp.MustCompile(`^-?P(\d+Y)?(\d+M)?(\d+D)?(T(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$`)
	language = regexp.MustCompile(`^([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?$`)
	integer  = regexp.MustCompile(`^[+-]?\d+$`)
)

// Trim drops the XML whitespace around a value.
func Trim(text string) string { return strings.Trim(text, " \t\r\n") }

// IsNCName reports whether text is an xs:NCName, as every ID must be.
func IsNCName(text string) bool { return ncName.MatchString(text) }

// IsName reports whether text is an xs:Name.
func IsName(text string) bool { return ncName.MatchString(strings.ReplaceAll(text, ":", "_")) }

// IsAbsoluteURI reports whether text has a scheme and something after it, and no whitespace.
func IsAbsoluteURI(text string) bool {
	scheme, rest, _ := strings.Cut(text, ":")
	const letters = "abcdefghijklmnopqrstuvwxyz"
	scheme = strings.ToLower(scheme)
	return scheme != "" && rest != "" && strings.Contains(letters, scheme[:1]) &&
		strings.Trim(scheme, letters+"0123456789+-.") == "" && !strings.ContainsAny(rest, " \t\r\n")
}

// ParseTime reads an xs:dateTime. One with no zone is in UTC, as SAML Core 1.3.3 has it.
func ParseTime(text string) (time.Time, bool) {
	match := dateTime.FindStringSubmatch(Trim(text))
	if match == nil {
		return time.Time{}, false
	}
	var n [6]int
	for i := range n {
		n[i], _ = strconv.Atoi(match[i+1]) // the pattern lets only digits through
	}
	fraction, _ := strconv.ParseFloat("0"+match[7], 64)
	zone := time.UTC
	if offset, err := time.Parse("-07:00", match[8]); err == nil {
		zone = offset.Location()
	}
	day := time.Date(n[0], time.Month(n[1]), n[2], 0, 0, 0, 0, time.UTC)
	midnight := n[3] == 24 && n[4] == 0 && n[5] == 0 && fraction == 0
	if n[0] == 0 || int(day.Month()) != n[1] || day.Day() != n[2] || n[3] > 23 && !midnight {
		return time.Time{}, false
	}
	return time.Date(n[0], time.Month(n[1]), n[2], n[3], n[4], n[5], int(fraction*1e9), zone), true
}

// validateValue returns what a value of a simple type should have been, or "" if it is sound.
func validateValue(simpleType, raw string) (Kind, string) {
	value := Trim(raw)
	unless := func(sound bool, kind Kind, expected string) (Kind, string) {
		if sound {
			return kind, ""
		}
		return kind, expected
	}
	switch simpleType {
	case "text":
		return Value, ""
	case "string":
		return unless(value != "", Blank, "some text")
	case "uri", "entity":
		if simpleType == "entity" && utf8.RuneCountInString(value) > maxEntityID {
			return Value, "at most 1024 characters"
		}
		return unless(IsAbsoluteURI(value), Relative, "an absolute URI")
	case "id", "ncname":
		return unless(ncName.MatchString(value), Identifier, "an NCName, which begins with a letter or _ and has no space, colon, +, / or =")
	case "time":
		instant, valid := ParseTime(value)
		if _, offset := instant.Zone(); valid {
			return unless(offset == 0, Zone, "a time in UTC")
		}
		return Time, "a time such as 2030-01-31T12:00:00Z"
	case "duration":
		return unless(duration.MatchString(value) && !strings.HasSuffix(value, "P") && !strings.HasSuffix(value, "T"), Time, "a duration such as PT6H")
	case "boolean":
		return unless(value == "true" || value == "false" || value == "1" || value == "0", Value, "true, false, 1 or 0")
	case "language":
		return unless(language.MatchString(value), Value, "a language tag such as en or de-CH")
	case "base64":
		return unless(isBase64(value), Value, "base64")
	case "integer":
		return unless(integer.MatchString(value), Value, "a whole number")
	case "count":
		return unless(within(value, 0, 1e300), Value, "a whole number from 0")
	case "positive":
		return unless(within(value, 1, 1e300), Value, "a whole number from 1")
	case "index":
		return unless(within(value, 0, 65535), Value, "a whole number from 0 to 65535")
	}
	choices := strings.Split(simpleType, "|")
	return unless(slices.Contains(choices, raw), Value, strings.Join(choices, " or "))
}

func within(text string, least, most float64) bool {
	number, err := strconv.ParseFloat(text, 64)
	return err == nil && integer.MatchString(text) && number >= least && number <= most
}

func isBase64(text string) bool {
	_, err := base64.StdEncoding.Strict().DecodeString(strings.Join(strings.Fields(text), ""))
	return err == nil
}
