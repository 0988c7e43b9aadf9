// Package oauthbearer logs in to Kafka with a token, by SASL/OAUTHBEARER (RFC 7628). No error of its quotes a token.
package oauthbearer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
)

const (
	// fetchTimeout is how long a source may take.
	fetchTimeout = 10 * time.Second

	// reuseFor is how long a token is used before its source is asked again, if there is no telling when it expires,
	// if a broker refused it, or if the source has failed. It spares the source a call for each connection.
	reuseFor = 5 * time.Second
)

var (
	extensionName  = regexp.MustCompile(`^[A-Za-z]+$`)
	extensionValue = regexp.MustCompile(`^[ -~]+$`)
	statusWord     = regexp.MustCompile(`^[a-z_]{1,32}$`)
)

// Mechanism is a [sasl.Mechanism] that keeps a token, and renews it half way through its life.
type Mechanism struct {
	source     Source
	extensions string
	now        func() time.Time

	lock    chan struct{} // held while the source is asked, and given up on if a login is cancelled
	token   Token
	err     error // of the source's last call
	askedAt time.Time
	renewAt time.Time
}

// New returns a mechanism that sends the extensions, such as Confluent Cloud's logicalCluster, with each token.
func New(source Source, extensions map[string]string) (*Mechanism, error) {
	m := &Mechanism{source: source, now: time.Now, lock: make(chan struct{}, 1)}
	for _, name := range slices.Sorted(maps.Keys(extensions)) {
		if name == "auth" || !extensionName.MatchString(name) || !extensionValue.MatchString(extensions[name]) {
			return nil, fmt.Errorf("%q is no extension: it needs a name of letters other than auth, and a value in ASCII", name)
		}
		m.extensions += name + "=" + extensions[name] + "\x01"
	}
	return m, nil
}

// Name is the mechanism's name in Kafka.
func (*Mechanism) Name() string { return "OAUTHBEARER" }

// Start returns the first message of a login.
func (m *Mechanism) Start(ctx context.Context) (sasl.StateMachine, []byte, error) {
	select {
	case m.lock <- struct{}{}:
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	}
	type result struct {
		token string
		err   error
	}
	// The source finishes even if this login is cancelled, so that the next has its token.
	done := make(chan result, 1)
	go func() {
		defer func() { <-m.lock }()
		token, err := m.current(context.WithoutCancel(ctx))
		done <- result{token, err}
	}()
	select {
	case r := <-done:
		if r.err != nil {
			return nil, nil, fmt.Errorf("no token to log in with: %w", r.err)
		}
		return m, []byte("n,,\x01auth=Bearer " + r.token + "\x01" + m.extensions + "\x01"), nil
	case <-ctx.Done():
		return nil, nil, ctx.Err()
	}
}

// current renews the token if that is due. While the source fails, the old token serves until it expires.
func (m *Mechanism) current(ctx context.Context) (string, error) {
	if !m.now().Before(m.renewAt) {
		ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
		defer cancel()
		token, err := m.source(ctx)
		now := m.now()
		if err == nil && !token.Expiry.IsZero() && !token.Expiry.After(now) {
			err = errors.New("the newest one expired at " + token.Expiry.UTC().Format(time.RFC3339))
		}
		m.err, m.askedAt, m.renewAt = err, now, now.Add(reuseFor)
		if err == nil {
			m.token = token
		}
		if err == nil && !token.Expiry.IsZero() {
			m.renewAt = now.Add(token.Expiry.Sub(now) / 2)
		}
	}
	if m.err != nil && !m.token.Expiry.After(m.now()) {
		return "", m.err
	}
	return m.token.Value, nil
}

// Next reads the broker's answer, which is empty if it accepts the token.
func (m *Mechanism) Next(ctx context.Context, challenge []byte) (done bool, response []byte, err error) {
	if len(challenge) == 0 {
		return true, nil, nil
	}
	select {
	case m.lock <- struct{}{}:
		m.renewAt = m.askedAt.Add(reuseFor) // it may have been revoked
		<-m.lock
	case <-ctx.Done():
	}
	var refusal struct{ Status string }
	if json.Unmarshal(challenge, &refusal) != nil || !statusWord.MatchString(refusal.Status) {
		refusal.Status = "no reason given"
	}
	return false, nil, fmt.Errorf("the broker refused the token (%s): %w", refusal.Status, kafka.SASLAuthenticationFailed)
}
