// Package jsonscan reads the members of a JSON object without reflection, and without
// allocating unless a string has escapes. Unlike encoding/json it never mends broken text,
// since that would merge distinct IDs.
package jsonscan

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxDepth is how deep objects and arrays may nest.
const MaxDepth = 64

// Kind is the type of a JSON value.
type Kind uint8

// The kinds of value.
const (
	Null Kind = iota
	Bool
	Number
	String
	Nested // an object or an array
)

// Value is a well-formed JSON value. The zero Value is null.
type Value struct {
	Raw   string // as written, but without a string's quotes
	Kind  Kind
	Plain bool // a string of ASCII without escapes
}

// Members calls visit with each member of the object that is the whole of text.
func Members(text string, visit func(name string, v Value)) error {
	s := Scanner{text: text}
	return s.Finish(s.Peek() == '{' && s.object(1, visit))
}

// Elements calls visit with each element of the array that is the whole of text.
func Elements(text string, visit func(Value)) error {
	s := Scanner{text: text}
	return s.Finish(s.Peek() == '[' && s.array(1, visit))
}

// Text returns a string's content, or any other value as it was written.
func (v Value) Text() (string, error) {
	if v.Plain || v.Kind != String {
		return v.Raw, nil
	}
	if !utf8.ValidString(v.Raw) {
		return "", errors.New("not valid UTF-8")
	}
	if !strings.Contains(v.Raw, `\`) {
		return v.Raw, nil
	}
	return unescape(v.Raw)
}

const (
	escapes   = `"\/bfnrt`
	unescaped = "\"\\/\b\f\n\r\t"
)

func unescape(raw string) (string, error) {
	text := make([]byte, 0, len(raw))
	for {
		before, rest, found := strings.Cut(raw, `\`)
		text = append(text, before...)
		if !found {
			return string(text), nil
		}
		if rest[0] != 'u' {
			text, raw = append(text, unescaped[strings.IndexByte(escapes, rest[0])]), rest[1:]
			continue
		}
		r, _ := hexRune(rest[1:])
		raw = rest[5:]
		if utf16.IsSurrogate(r) {
			after, paired := strings.CutPrefix(raw, `\u`)
			low, _ := hexRune(after)
			r = utf16.DecodeRune(r, low)
			if !paired || r == utf8.RuneError {
				return "", fmt.Errorf(`\%s is half of a surrogate pair`, rest[:5])
			}
			raw = after[4:]
		}
		text = utf8.AppendRune(text, r)
	}
}

func hexRune(text string) (rune, bool) {
	if len(text) < 4 {
		return 0, false
	}
	r, err := strconv.ParseUint(text[:4], 16, 16)
	return rune(r), err == nil
}

// Scanner steps through a text. Its methods report whether that was well formed; if not, it stays at the fault.
type Scanner struct {
	text    string
	at      int
	tooDeep bool
}

// NewScanner starts at the beginning of text.
func NewScanner(text string) Scanner { return Scanner{text: text} }

// Offset is how far the scanner has come.
func (s *Scanner) Offset() int { return s.at }

// Enter consumes the bracket that Peek has seen, of a value inside depth others.
func (s *Scanner) Enter(depth int) bool {
	s.at++
	s.tooDeep = depth == MaxDepth
	return !s.tooDeep
}

// Name consumes a member's name and its colon. A broken name is "", and so matches nothing.
func (s *Scanner) Name() (name string, ok bool) {
	var key Value
	if s.Peek() != '"' || !s.quoted(&key) || !s.Token(':') {
		return "", false
	}
	if key.Plain {
		return key.Raw, true
	}
	name, _ = key.Text()
	return name, true
}

// Finish says what is wrong, unless all was well and only white space is left.
func (s *Scanner) Finish(ok bool) error {
	switch {
	case ok && s.Peek() == 0 && s.at == len(s.text):
		return nil
	case s.tooDeep:
		return fmt.Errorf("JSON nested more than %d deep", MaxDepth)
	}
	return Fault(s.text, s.at)
}

// Fault is the error for a text that is not JSON from an offset on.
func Fault(text string, at int) error {
	if at >= len(text) {
		return errors.New("invalid JSON: it ends too early")
	}
	return fmt.Errorf("invalid JSON: unexpected %q at byte %d", text[at:at+1], at+1)
}

// Peek skips white space and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' || (c != ' ' && c != '\t' && c != '\n' && c != '\r') {
			return c
		}
	}
	return 0
}

// Token consumes c if it comes next, after any white space.
func (s *Scanner) Token(c byte) bool {
	if s.Peek() != c {
		return false
	}
	s.at++
	return true
}

// take consumes c if it is the very next byte.
func (s *Scanner) take(c byte) bool {
	if s.at == len(s.text) || s.text[s.at] != c {
		return false
	}
	s.at++
	return true
}

func (s *Scanner) object(depth int, visit func(string, Value)) bool {
	s.at++
	if s.Token('}') {
		return true
	}
	for {
		var v Value
		name, ok := s.Name()
		if !ok || !s.Value(depth, &v) {
			return false
		}
		if visit != nil {
			visit(name, v)
		}
		if !s.Token(',') {
			return s.Token('}')
		}
	}
}

func (s *Scanner) array(depth int, visit func(Value)) bool {
	s.at++
	if s.Token(']') {
		return true
	}
	for v := (Value{}); s.Value(depth, &v); {
		if visit != nil {
			visit(v)
		}
		if !s.Token(',') {
			return s.Token(']')
		}
	}
	return false
}

// Value consumes a value inside depth others.
func (s *Scanner) Value(depth int, v *Value) (ok bool) {
	first := s.Peek()
	start := s.at
	switch first {
	case '"':
		return s.quoted(v)
	case '{', '[':
		v.Kind = Nested
		s.tooDeep = depth == MaxDepth
		if s.tooDeep {
			return false
		} else if first == '{' {
			ok = s.object(depth+1, nil)
		} else {
			ok = s.array(depth+1, nil)
		}
	case 't':
		v.Kind, ok = Bool, s.word("true")
	case 'f':
		v.Kind, ok = Bool, s.word("false")
	case 'n':
		v.Kind, ok = Null, s.word("null")
	case 'N': // no JSON, but what Python writes for a number that is missing
		v.Kind, ok = Null, s.word("NaN")
	default:
		v.Kind, ok = Number, s.number()
	}
	v.Raw = s.text[start:s.at]
	return ok
}

func (s *Scanner) word(word string) bool {
	for i := range len(word) {
		if !s.take(word[i]) {
			return false
		}
	}
	return true
}

func (s *Scanner) number() bool {
	s.take('-')
	if !s.take('0') && !s.digits() {
		return false
	}
	if s.take('.') && !s.digits() {
		return false
	}
	if s.take('e') || s.take('E') {
		_ = s.take('+') || s.take('-')
		return s.digits()
	}
	return true
}

func (s *Scanner) digits() bool {
	text, start, at := s.text, s.at, s.at
	for at < len(text) && text[at]-'0' <= 9 {
		at++
	}
	s.at = at
	return at > start
}

func (s *Scanner) quoted(v *Value) bool {
	text, start, plain := s.text, s.at+1, true
	for at := start; at < len(text); at++ {
		switch c := text[at]; {
		case c == '"':
			*v, s.at = Value{text[start:at], String, plain}, at+1
			return true
		case c < ' ' || c == '\\' && !validEscape(text[at+1:]):
			s.at = at
			return false
		case c == '\\':
			plain = false
			at++
		case c >= utf8.RuneSelf:
			plain = false
		}
	}
	s.at = len(text)
	return false
}

func validEscape(text string) bool {
	if digits, ok := strings.CutPrefix(text, "u"); ok {
		_, ok = hexRune(digits)
		return ok
	}
	return text != "" && strings.IndexByte(escapes, text[0]) >= 0
}
