// Package access decides who may ask what over TCP.
package access

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"unicode"

	encodings "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// leastLength is that of a token which is not easy to guess.
const leastLength = 16

// A grant is what one token allows.
type grant struct {
	name  string
	write bool
}

// Tokens are those of a file. They are safe for concurrent use.
type Tokens struct {
	path string

	mu      sync.RWMutex
	holders map[digest]*holder
}

// Tokens are looked up by digest, so that the time taken tells nothing of them.
type digest = [sha256.Size]byte

type holder struct {
	grant
	valid  context.Context // ends when the token is withdrawn
	revoke context.CancelFunc
}

// NewTokens allows nobody in until [Tokens.Read].
func NewTokens(path string) *Tokens { return &Tokens{path: path} }

// Read reads the file again, and ends the requests of any token that it no longer has. If it fails,
// nothing changes. It returns the names of those whose tokens are short.
func (t *Tokens) Read() (weak []string, err error) {
	content, err := os.ReadFile(t.path)
	if err != nil {
		return nil, fmt.Errorf("--tokens: %w", err)
	}
	grants, weak, err := parse(content)
	if err != nil {
		return nil, fmt.Errorf("--tokens %s: %w", t.path, err)
	}

	t.mu.Lock()
	defer t.mu.Unlock()
	holders := map[digest]*holder{}
	for token, old := range t.holders {
		if grants[token] == old.grant {
			holders[token] = old
		} else {
			old.revoke()
		}
	}
	for token, g := range grants {
		if holders[token] == nil {
			valid, revoke := context.WithCancel(context.Background())
			holders[token] = &holder{g, valid, revoke}
		}
	}
	t.holders = holders
	return weak, nil
}

// parse quotes nothing in its errors: any word may be a token in the wrong place.
func parse(content []byte) (grants map[digest]grant, weak []string, err error) {
	text, _, err := transform.String(encodings.BOMOverride(transform.Nop), string(content))
	if err != nil {
		return nil, nil, err
	}
	grants = map[digest]grant{}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(text), "\n") {
		words := strings.Fields(line)
		if comment := slices.IndexFunc(words, func(word string) bool { return word[0] == '#' }); comment >= 0 {
			words = words[:comment]
		}
		if len(words) == 0 {
			continue
		}
		role := strings.ToLower(words[0])
		if len(words) < 3 || role != "read" && role != "write" {
			return nil, nil, fmt.Errorf("line %d: want `read TOKEN NAME` or `write TOKEN NAME`", i+1)
		}
		token, g := words[1], grant{name: strings.Join(words[2:], " "), write: role == "write"}
		if strings.ContainsFunc(token, func(r rune) bool { return r > unicode.MaxASCII || r == '"' || unicode.IsControl(r) }) {
			return nil, nil, fmt.Errorf("line %d: a token is plain ASCII, with no quotes", i+1)
		}
		key := sha256.Sum256([]byte(token))
		if before, taken := grants[key]; taken && before != g {
			return nil, nil, fmt.Errorf("line %d: an earlier line has this token", i+1)
		}
		if len(token) < leastLength {
			weak = append(weak, g.name)
		}
		grants[key] = g
	}
	return grants, weak, nil
}

// Empty reports whether nobody is allowed in.
func (t *Tokens) Empty() bool {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return len(t.holders) == 0
}

func (t *Tokens) holderOf(token string) *holder {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.holders[sha256.Sum256([]byte(token))]
}
