package oauthbearer

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// maxTokenSize is far more than a broker takes.
const maxTokenSize = 1 << 20

var tokenSyntax = regexp.MustCompile(`^[A-Za-z0-9._~+/-]+=*$`) // RFC 6750

// Token is a bearer token.
type Token struct {
	Value  string
	Expiry time.Time // zero if it is not known
}

// Source gets a new token.
type Source func(context.Context) (Token, error)

// Endpoint asks an OAuth server, by the client-credentials grant.
func Endpoint(config *clientcredentials.Config) Source {
	return func(ctx context.Context) (Token, error) {
		token, err := config.Token(ctx)
		if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok { // its text has the answer's body
			err = fmt.Errorf("the token endpoint answered with status %d", refusal.Response.StatusCode)
			if statusWord.MatchString(refusal.ErrorCode) {
				err = fmt.Errorf("%w (%s)", err, refusal.ErrorCode)
			}
			return Token{}, err
		}
		if failure, ok := errors.AsType[*url.Error](err); ok { // not wrapped, lest it pass for a broker's failure
			return Token{}, errors.New("cannot reach the token endpoint: " + failure.Err.Error())
		}
		if err != nil {
			return Token{}, errors.New("the token endpoint's answer holds no access_token")
		}
		return newToken(token.AccessToken, token.Expiry)
	}
}

// File reads a file that something else keeps up to date.
func File(path string) Source {
	return func(context.Context) (Token, error) {
		file, err := os.Open(path)
		if err != nil {
			return Token{}, err
		}
		defer file.Close()
		text, err := io.ReadAll(io.LimitReader(file, maxTokenSize+1))
		if err != nil {
			return Token{}, err
		}
		token, err := parse(text)
		if err != nil {
			return Token{}, fmt.Errorf("%s: %w", path, err)
		}
		return token, nil
	}
}

// Command runs a line of sh, which prints a token. What it prints as errors is dropped, since that may have secrets.
func Command(line string) Source {
	return func(ctx context.Context) (Token, error) {
		var output limitedBuffer
		command := exec.CommandContext(ctx, "sh", "-c", line)
		command.Stdout, command.WaitDelay = &output, time.Second
		err := command.Run()
		if ctx.Err() != nil {
			return Token{}, fmt.Errorf("the token command took more than %v", fetchTimeout)
		}
		if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
			return Token{}, fmt.Errorf("the token command failed; run it by hand to see why: %w", err)
		}
		token, err := parse(output)
		if err != nil {
			return Token{}, fmt.Errorf("the token command's output: %w", err)
		}
		return token, nil
	}
}

// limitedBuffer keeps just enough to tell that a token is too long.
type limitedBuffer []byte

func (b *limitedBuffer) Write(data []byte) (int, error) {
	*b = append(*b, data[:min(len(data), maxTokenSize+1-len(*b))]...)
	return len(data), nil
}

// parse takes a token by itself, or the JSON that a token endpoint answers with.
func parse(text []byte) (Token, error) {
	if len(text) > maxTokenSize {
		return Token{}, errors.New("it is too long for a token")
	}
	text = bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\ufeff")))
	var answer struct {
		AccessToken string `json:"access_token"` // its expires_in is of no use, since the text may be old
	}
	if json.Unmarshal(text, &answer) != nil {
		answer.AccessToken = strings.TrimPrefix(string(text), "Bearer ")
	}
	return newToken(answer.AccessToken, time.Time{})
}

func newToken(value string, expiry time.Time) (Token, error) {
	if !tokenSyntax.MatchString(value) {
		return Token{}, errors.New("want one token, by itself or as access_token in JSON")
	}
	if stated := expiryOfJWT(value); !stated.IsZero() && (expiry.IsZero() || stated.Before(expiry)) {
		expiry = stated
	}
	return Token{value, expiry}, nil
}

// expiryOfJWT returns the zero time for any other kind of token.
func expiryOfJWT(token string) time.Time {
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		return time.Time{}
	}
	var claims struct{ Exp float64 }
	payload, err := base64.RawURLEncoding.DecodeString(parts[1])
	if err != nil || json.Unmarshal(payload, &claims) != nil || claims.Exp <= 0 {
		return time.Time{}
	}
	const farFuture = 1 << 33 // in seconds; it keeps the difference from now within a Duration
	return time.UnixMilli(int64(min(claims.Exp, farFuture) * 1000))
}
